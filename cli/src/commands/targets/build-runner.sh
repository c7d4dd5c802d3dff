#!/usr/bin/env bash
# Builds the static runner in the current folder for one target. `rcc targets --install` runs this.
# Usage: build-runner.sh TRIPLE GNU_PREFIX DEBIAN_ARCHITECTURE RUNTIME_SOURCE
set -euo pipefail
triple=$1 prefix=$2 architecture=$3 source=$4
cargo_options=(--release --target "$triple" --target-dir target)
debian=$PWD/debian

fail() {
    echo "error: $*" >&2
    exit 2
}

has_standard_library() {
    compgen -G "$(rustc --print target-libdir --target "$triple")/libstd-*.rlib" >/dev/null
}

install_linker() {
    local packages=("gcc-${prefix/_/-}" "libc6-dev-$architecture-cross")
    if [[ $(id -u) != 0 ]] || ! command -v apt-get >/dev/null; then
        fail "the linker $prefix-gcc or its C library is missing." \
            "On Debian or Ubuntu, run: sudo apt-get install ${packages[*]}"
    fi
    echo "Installing ${packages[*]}" >&2
    apt-get -qq update || true
    DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends "${packages[@]}" >&2
}

# Debian's Rust is unpacked here, with lists of its own, so the system's Rust and apt are untouched.
private_apt() {
    local tool=$1 host
    host=$(dpkg --print-architecture)
    shift
    "$tool" -qq -o "Dir::State::Lists=$debian/lists" -o "Dir::Cache=$debian/cache" \
        -o Dir::State::Status=/dev/null -o "APT::Sandbox::User=$(id -un)" \
        -o "APT::Architectures::=$host" -o "APT::Architectures::=$architecture" "$@"
}

# What a package depends on, among the names with a given beginning.
dependencies() {
    private_apt apt-cache depends --important "$1" | grep -o "Depends: $2.*" | cut -d' ' -f2
}

unpack_debian_rust() {
    command -v apt-get >/dev/null ||
        fail "Rust has no standard library for $triple. Install rustup, or run this on Debian 12"
    echo "Fetching Debian's Rust into $debian" >&2
    mkdir -p "$debian"/{lists/partial,cache,packages,root}
    private_apt apt-get update || true
    local library llvm for_target=libstd-rust-web-dev:$architecture
    library=$(dependencies libstd-rust-web-dev libstd-rust-web) && llvm=$(dependencies "$library" libllvm) ||
        fail "apt has no package rustc-web. Run \`rustup target add $triple\`, or run this on Debian 12"
    private_apt apt-cache show "$for_target" 2>/dev/null | grep '^Package:' >/dev/null || for_target=rust-web-src
    local packages=("$for_target") version
    # A compiler reads only the libraries of its own version, so a new one starts the folder afresh.
    version=$(private_apt apt-cache show --no-all-versions rustc-web | grep '^Version:')
    if [[ $version != "$(cat "$debian/version" 2>/dev/null)" ]]; then
        rm -rf "${debian:?}"/{root/*,packages/*,ready-*,version}
        packages+=(rustc-web libstd-rust-web-dev "$library" "$llvm")
        for package in $(dependencies "$llvm" lib); do
            dpkg -s "$package" &>/dev/null || packages+=("$package")
        done
    fi
    (cd "$debian/packages" && private_apt apt-get download "${packages[@]}")
    for package in "$debian"/packages/*.deb; do
        dpkg -x "$package" "$debian/root"
        rm "$package"
    done
    cat >"$debian/rustc" <<'WRAPPER'
#!/bin/sh
usr=$(dirname "$0")/root/usr
LD_LIBRARY_PATH=$(printf '%s:' "$usr"/lib/*-linux-gnu*)$usr/lib exec "$usr/bin/rustc" --sysroot "$usr" "$@"
WRAPPER
    chmod +x "$debian/rustc"
    echo "$version" >"$debian/version"
    touch "$debian/ready-$triple"
}

use_debian_rust() {
    [[ -e $debian/ready-$triple ]] || unpack_debian_rust
    export RUSTC=$debian/rustc
    if [[ ! -d $debian/root/usr/lib/rustlib/$triple ]]; then
        # Debian has no standard library for this target, so it is built from its source.
        export RUSTC_BOOTSTRAP=1
        cargo_options+=("-Zbuild-std=std,panic_unwind")
    fi
}

command -v cargo >/dev/null || fail "building a runner takes Rust's cargo, which is not on the PATH"
[[ $("$prefix-gcc" -print-file-name=libc.a 2>/dev/null) == /* ]] || install_linker

if [[ -e $debian/ready-$triple ]] ||
    ! { has_standard_library || { timeout 300 rustup target add "$triple" &>/dev/null && has_standard_library; }; }; then
    use_debian_rust
fi

# No path of this machine goes into the runner.
flags=(-Ctarget-feature=+crt-static "-Clinker=$prefix-gcc" "--remap-path-prefix=$PWD=/runner"
    "--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}=/cargo" "--remap-path-prefix=$source=/runtime")
CARGO_ENCODED_RUSTFLAGS=$(IFS=$'\x1f' && echo "${flags[*]}") cargo build "${cargo_options[@]}"
