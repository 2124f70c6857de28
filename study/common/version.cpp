#include "study/common/version.hpp"

std::string convstudy::study::program_version() { return CONVSTUDY_VERSION; }
