# Packs a copy of the checkout, deletes the copy, and uses the packages as a stranger would: the tool, a trimmed
# Native AOT program, and every example in the README and the docs.
root=$PWD
version=1.0.0-check.$(date +%s)
mkdir -p "$scratch/clone" "$scratch/user"
git ls-files -z --cached --others --exclude-standard | tar -c --null -T - | tar -x -C "$scratch/clone"
check "pack" dotnet pack "$scratch/clone" -o "$scratch/feed" -p:Version="$version"
rm -rf "$scratch/clone"

cd "$scratch/user"
cp -r "$root/examples" . && rm examples/Directory.Build.props
echo "<configuration><packageSources><add key=\"packed\" value=\"$scratch/feed\" /></packageSources></configuration>" >nuget.config
check "install the tool" dotnet tool install Polyblock.Cli --version "$version" --tool-path "$scratch/tool"
PATH=$scratch/tool:$PATH

core_stands_alone() {
  python3 - "$scratch/feed/Polyblock.$version.nupkg" <<'PYTHON'
import sys, zipfile
package = zipfile.ZipFile(sys.argv[1])
assert b"<dependency " not in package.read("Polyblock.nuspec"), "the core library has a dependency"
assert {"README.md", "LICENSE", "lib/net10.0/Polyblock.xml"} <= set(package.namelist()), package.namelist()
PYTHON
}
check "the core package has its documents and no dependency" core_stands_alone

# The number is Robertson's A at t = 0.4.
native_aot() {
  sed "s|^#:project .*|#:package Polyblock@$version|" examples/kinetics.cs >native.cs
  dotnet publish native.cs -o native -p:TreatWarningsAsErrors=true -p:TrimmerSingleWarn=false && native/native | grep "9.85172e-1"
}
check "Native AOT" native_aot

# Each csharp block is a whole program, and each sh block is commands.
for page in "$root/README.md" "$root"/docs/*.md; do
  name=$(basename "$page" .md)
  awk -v name="$name" '/^```(csharp|sh)$/ { file = name "-" NR ($0 == "```sh" ? ".sh" : ".cs"); next } /^```/ { file = "" } file { print > file }' "$page"
  for block in $(ls -v "$name"-*.cs "$name"-*.sh 2>/dev/null); do
    if [[ $block == *.sh ]]; then
      check "$block" bash -euo pipefail "$block"
    else
      libraries=$(echo Polyblock; grep -oP '^using \KPolyblock\.\w+' "$block")
      { printf "#:package %s@$version\n" $libraries; echo "#:property PublishAot=false"; grep -v '^#:' "$block"; } >"app-$block"
      check "$block" dotnet run "app-$block"
    fi
  done
done

cd "$root"
rm -rf "${NUGET_PACKAGES:-$HOME/.nuget/packages}"/polyblock*/"$version"
