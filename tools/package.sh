#!/bin/bash
# Puts a wheel and a tarball in build/dist/. Both carry the libraries that they need, and serve
# systems whose glibc and libstdc++ are no older than this one's. Arguments go to CMake.
set -euo pipefail
cd "$(dirname "$0")/.."

tools/install-packages.sh build python package
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

if ! command -v auditwheel >/dev/null; then
    if apt-cache show python3-auditwheel &>/dev/null; then
        tools/install-packages.sh auditwheel
    elif command -v micromamba >/dev/null; then
        micromamba create -y -q -p "$work/tools" -c conda-forge auditwheel patchelf >&2
        PATH=$work/tools/bin:$PATH
    else
        echo "package.sh needs auditwheel, which this Debian lacks; install it, or micromamba" >&2
        exit 1
    fi
fi
wheel() { /usr/bin/python3 -m wheel "$@" >&2; }

[[ -f build/CMakeCache.txt ]] || set -- -DBUILD_TESTING=OFF "$@"
cmake -S . -B build -DTRILITH_PYTHON=REQUIRED "$@" >&2
cmake --build build -j "$(nproc)" --target trilith_help >&2
/usr/bin/python3 -m pip wheel -q --no-index --no-deps -w "$work/plain" \
    --config-settings build-dir=build . >&2

# libarchive is loaded only when an archive is met, so auditwheel cannot see that it is needed.
wheel unpack "$work"/plain/*.whl -d "$work/plain"
package=$(echo "$work"/plain/trilith-*/trilith)
libarchive=$(g++ -print-file-name=libarchive.so.13)
cp -L "$libarchive" "$package/libarchive.so.13"
for program in "$package"/{trilith,_core.abi3.so}; do
    strip "$program"
    # shellcheck disable=SC2016 # The loader expands it.
    patchelf --set-rpath '$ORIGIN' "$program"
done
chmod +x "$package/trilith"
wheel pack "$package/.." -d "$work"
auditwheel repair "$work"/*.whl -w "$work/repaired" >&2

wheel unpack "$work"/repaired/*.whl -d "$work/repaired"
root=$(echo "$work"/repaired/trilith-*/)
notices=$(echo "$root"/*.dist-info)/licenses
mkdir -p "$notices"
owner_of() { dpkg-query -S "*/$1" | sed 's/[:,].*//;q'; }
{
    for library in "$root"/trilith.libs/*; do
        owner_of "$(basename "$library" | sed -E 's/-[0-9a-f]{8}\.so/.so/')"
    done
    owner_of libarchive.so.13
    # These are headers, compiled in.
    echo nlohmann-json3-dev libhowardhinnant-date-dev | xargs -n 1
} | sort -u | while read -r owner; do
    cp "/usr/share/doc/$owner/copyright" "$notices/$owner.txt"
done
# Debian's notices refer to these for the full texts.
cp -rL /usr/share/common-licenses "$notices"
chmod +x "$root/trilith/trilith"
rm -rf build/dist
mkdir build/dist
wheel pack "$root" -d build/dist

name=$(basename "$root")-linux-$(uname -m)
tree=$work/$name
mkdir -p "$tree"/{bin,lib/trilith,share/doc/trilith}
cp "$root"/trilith/{trilith,libarchive.so.13} "$tree/lib/trilith"
cp -r "$root/trilith.libs" "$tree/lib"
ln -s ../lib/trilith/trilith "$tree/bin"
cp -r README.md docs config/trilith.conf "$notices" "$tree/share/doc/trilith"
install -Dm 644 build/trilith.1 "$tree/share/man/man1/trilith.1"
install -Dm 644 build/trilith.bash "$tree/share/bash-completion/completions/trilith"
install -Dm 644 build/_trilith "$tree/share/zsh/site-functions/_trilith"
tar -C "$work" --owner 0 --group 0 -czf "build/dist/$name.tar.gz" "$name"
ls build/dist/*
