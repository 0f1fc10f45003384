#!/usr/bin/env bash
# Makes the Dockerfile's two base images from Debian's packages and this machine's Go, for where none can be pulled:
#
#   scripts/base-images.sh [--force]
#   GO_IMAGE=sunder-base:go RUNTIME_IMAGE=sunder-base:runtime docker compose build
#
# The images take over this machine's Debian mirror, apt and Go proxies and local certificate authorities. A password
# in one of those URLs ends up in them, so they are not for publishing. DEBIAN_MIRROR names another mirror.
set -euo pipefail
cd "$(dirname "$0")/.."

readonly go_image=sunder-base:go runtime_image=sunder-base:runtime
release=$(sed -n 's/^ARG RUNTIME_IMAGE=debian:\([a-z]*\).*/\1/p' Dockerfile)

# The images are remade when the release or the Go toolchain has changed.
is_current() {
	[ "$(docker image inspect --format '{{index .Config.Labels "sunder.base"}}' "$1" 2>/dev/null)" = "$2" ]
}

# Prints apt's sources for the release, or nothing, which leaves mmdebstrap with Debian's own.
debian_sources() {
	if [ -n "${DEBIAN_MIRROR:-}" ]; then
		echo "deb $DEBIAN_MIRROR $release main"
		return
	fi
	# shellcheck disable=SC2016 # apt expands these
	apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) $(COMPONENT)' \
		'Origin: Debian' 'Identifier: Packages' 'Component: main' |
		grep -E " $release(-updates|-security)? main\$" | sort -u || true
}

make_runtime_image() {
	local sources
	mapfile -t sources < <(debian_sources)
	apt-config dump | grep -iE '^Acquire::(https?::Proxy|Check-Valid-Until|Check-Date)' >"$scratch/apt.conf" || true
	mkdir -p "$scratch/authorities"
	if [ -d /usr/local/share/ca-certificates ]; then
		cp -RL /usr/local/share/ca-certificates/. "$scratch/authorities"
	fi
	chmod -R a+rX "$scratch"
	# shellcheck disable=SC2016 # mmdebstrap runs the hook with the new root as $1
	mmdebstrap --variant=apt --include=ca-certificates,passwd --aptopt="$scratch/apt.conf" \
		--dpkgopt='path-exclude=/usr/share/man/*' --dpkgopt='path-exclude=/usr/share/locale/*' \
		--customize-hook="sync-in $scratch/authorities /usr/local/share/ca-certificates" \
		--customize-hook='chroot "$1" update-ca-certificates' \
		"$release" "$scratch/root.tar" "${sources[@]}" </dev/null
	docker import --change "LABEL sunder.base=$release" --change 'CMD ["bash"]' \
		--change 'ENV PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin' \
		"$scratch/root.tar" "$runtime_image"
}

make_go_image() {
	mkdir "$scratch/context"
	cp -RL "$(go env GOROOT)" "$scratch/context/go"
	chmod -R u+w "$scratch/context"
	cat >"$scratch/context/Dockerfile" <<-END
		FROM $runtime_image
		COPY go /usr/local/go
		ENV PATH=/usr/local/go/bin:\$PATH GOPATH=/go GOTOOLCHAIN=local \\
		    GOPROXY="$(go env GOPROXY)" GOSUMDB="$(go env GOSUMDB)"
		LABEL sunder.base="$1"
	END
	docker build --tag "$go_image" "$scratch/context"
}

scripts/setup.sh mmdebstrap
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

force=false
[ "${1:-}" != --force ] || force=true
if $force || ! is_current "$runtime_image" "$release"; then
	make_runtime_image >&2
	force=true
fi
stamp="$release-$(go env GOVERSION)"
if $force || ! is_current "$go_image" "$stamp"; then
	make_go_image "$stamp" >&2
fi
echo "GO_IMAGE=$go_image RUNTIME_IMAGE=$runtime_image"
