#!/usr/bin/env bash
# For a Debian machine that can reach no image registry. It gives Buildah an image under the name of
# each FROM line, made of a minimal Debian and this machine's JDK and Maven. Run it as root, and then:
#   docker/test-image.sh --volume ~/.m2:/root/.m2
set -euo pipefail
cd "$(dirname "$0")"
export STORAGE_DRIVER=${STORAGE_DRIVER:-vfs}

container=$(buildah from scratch)
trap 'buildah rm "$container" >/dev/null' EXIT
root=$(buildah mount "$container")
# shellcheck source=/dev/null
debootstrap --variant=minbase "$(. /etc/os-release && echo "$VERSION_CODENAME")" "$root" ${DEBIAN_MIRROR:+"$DEBIAN_MIRROR"}

home_of() { dirname "$(dirname "$(readlink -f "$(command -v "$1")")")"; }
# Debian's JDK and Maven are full of links into /etc and /usr/share, and a few of those lead nowhere.
for program in javac mvn; do
  mkdir "$root/opt/$program"
  (cd "$(home_of "$program")" && find -L . ! -type l -print0 | tar --null --no-recursion -chT -) | tar -xC "$root/opt/$program"
done
buildah config --env JAVA_HOME=/opt/javac --env PATH=/opt/javac/bin:/opt/mvn/bin:/usr/sbin:/usr/bin "$container"
image=$(buildah commit --quiet "$container")
awk '$1 == "FROM" { print $2 }' Dockerfile | xargs buildah tag "$image"
