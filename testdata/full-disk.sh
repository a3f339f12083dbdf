#!/bin/bash
# Scans into a small file system that holds earlier results. Arguments: LEAKSCAN DIR.
set -euo pipefail
mount -t tmpfs -o size=1m tmpfs "$2"
"$1" demo -o "$2/out" >/dev/null
listing() { find "$1" -type f -exec cksum {} + | sort; }
before=$(listing "$2")
"$1" demo -o "$2/out" --all-routes --format parquet,csv,arrow 2>&1 || echo "exit code $?"
[ "$(listing "$2")" = "$before" ] && echo unchanged
