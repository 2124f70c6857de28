#include "study/common/files.hpp"

std::string convstudy::study::program_version() { return CONVSTUDY_VERSION; }
