#!/bin/sh
# usage: dist.sh NAME FOLDER
# Packs the sources as FOLDER/NAME.tar.gz: the files that git tracks, or without git all there are.
set -eu

name=$1 folder=$2
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

if [ -e .git ] && command -v git >/dev/null; then
    git -c core.quotePath=false ls-files
else
    for top in .ci .clang-format .clang-tidy .gitignore Makefile README.md docs schema src studies \
        tests tools; do
        [ ! -e $top ] || find $top \( -name __pycache__ -o -name '*.db' -o -name '*.db-*' \) \
            -prune -o ! -type d -print
    done
fi >"$stage/files"

mkdir -p "$stage/$name" "$folder"
tar -cf "$stage/copy.tar" -T "$stage/files"
tar -xf "$stage/copy.tar" -C "$stage/$name"
chmod -R u=rwX,go=rX "$stage/$name"
tar -czf "$folder/$name.tar.gz" --owner=0 --group=0 -C "$stage" "$name"
echo "$folder/$name.tar.gz"
