#!/usr/bin/env bash
# Cuts sans.ttf from DejaVuSansCondensed.ttf 2.37, whose path is the argument. Needs fonttools.
set -euo pipefail

latin=20-7E,A0-17F,1A0-1A1,1AF-1B0,218-21B,1EA0-1EF9,2C6-2C7,2D8-2DD,300-30C,323,326-328
greek=384-3CE,3D1,3D5-3D6,3F1,3F5,1F00-1F15
cyrillic=400-45F,490-49B,4A2-4A3,4AE-4B3,4BA-4BB,4D8-4D9,4E8-4E9
signs=2010-2022,2026,2030-2033,2039-203A,2070-209C,20AC,2103,2113,2116,2122,2126,2190-2194,FB01-FB02,FFFD
maths=2200-222B,223C,2248,2260-2265,226A-226B,2282-2287,22A5,22C5
pyftsubset "$1" --unicodes="$latin,$greek,$cyrillic,$signs,$maths" --no-hinting --notdef-outline \
  --layout-features= --drop-tables+=GSUB,GPOS,GDEF,MATH,FFTM,kern --name-IDs=0,1,2,4,6,13 \
  --output-file="$(dirname "$0")/sans.ttf"
