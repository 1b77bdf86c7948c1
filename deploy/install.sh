#!/bin/sh
# Builds NeuroStream from a git repository and installs the command, replacing any earlier one. Needs git and the .NET 10 SDK.
set -eu

fail() { echo "error: $1" >&2; exit 2; }
usage() { fail "usage: install.sh GIT_URL [--ref BRANCH_TAG_OR_COMMIT] [--tool-path FOLDER]"; }

url='' ref='' tools=''
while [ $# -gt 0 ]; do
    case $1 in
        --ref) [ $# -ge 2 ] || usage; ref=$2; shift ;;
        --tool-path) [ $# -ge 2 ] || usage; tools=$2; shift ;;
        -*) usage ;;
        *) [ -z "$url" ] || usage; url=$1 ;;
    esac
    shift
done
[ -n "$url" ] || usage
command -v git >/dev/null || fail "git is not installed; install it and run this again."
dotnet --list-sdks 2>/dev/null | grep -q '^10\.' || fail "the .NET 10 SDK is not installed; install it and run this again."

case $tools in
    '') set -- --global; tools=${DOTNET_CLI_HOME:-$HOME}/.dotnet/tools ;;
    /*) set -- --tool-path "$tools" ;;
    *) tools=$PWD/$tools; set -- --tool-path "$tools" ;;
esac

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 130' INT TERM

git -c advice.detachedHead=false clone --quiet -- "$url" "$work/source" || fail "cannot clone $url; check the address and your access."
cd "$work/source"
[ -z "$ref" ] || git -c advice.detachedHead=false checkout --quiet "$ref" -- || fail "$url has no branch, tag or commit $ref."

echo "Building $(git rev-parse --short HEAD)..." >&2
# A newer SDK's new warnings must not stop an installation.
pack() {
    dotnet pack src/NeuroStream.Cli --output "$work/packages" --verbosity quiet -p:RunAnalyzers=false -p:TreatWarningsAsErrors=false "$@"
}
if ! pack -p:Precompile=true >"$work/precompile.log" 2>&1; then
    grep -m 1 error "$work/precompile.log" >&2 || true
    echo "warning: cannot precompile, so building without; the command will give the same results, but start more slowly." >&2
    git clean --quiet -dfx
    pack
fi

# Two commits can share a version number, so an update would keep the old one. It goes only now that the new one is built.
[ ! -e "$tools/neurostream" ] || dotnet tool uninstall NeuroStream "$@" >/dev/null
dotnet tool install NeuroStream "$@" --source "$work/packages" >/dev/null

echo "Installed $tools/neurostream $("$tools/neurostream" --version)"
case :$PATH: in
    *:"$tools":*) ;;
    *) echo "Add $tools to your PATH to run it by name." ;;
esac
