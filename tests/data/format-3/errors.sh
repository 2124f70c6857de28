#!/bin/sh
awk -v n="$1" -v k="$2" 'BEGIN { printf "l2 = %.6e\n", (1 + 1 / n) / n ^ (k + 1) }'
