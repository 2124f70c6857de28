#!/bin/sh
awk -v dt="$1" 'BEGIN { printf "q = %.12f\n", 3 + dt * dt }'
