#!/usr/bin/env python3
"""Builds what users download, into target/packages. docs/install.md says what each needs."""

import argparse
import hashlib
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
PACKAGES = TARGET / "packages"
ENGRAVER = ROOT / "web/node_modules/verovio/dist/verovio-toolkit-wasm.js"
PROGRAM = "transcribe.exe" if sys.platform == "win32" else "transcribe"
WASM = "wasm32-unknown-unknown"
OPEN_TERMS = """Its model `open` was learned only from data that allows commercial use. It is under
CC BY-SA 4.0 (https://creativecommons.org/licenses/by-sa/4.0/). model.md credits the data."""
STANDARD_TERMS = """

Its default model, `standard`, was partly learned from data for non-commercial use. Treat it, and so
this build, as under CC BY-NC-SA 4.0 (https://creativecommons.org/licenses/by-nc-sa/4.0/)."""


class Build(NamedTuple):
    profile: str
    is_open_only: bool

    def flags(self) -> list[str]:
        return [
            "--locked",
            "--profile",
            self.profile,
            *["--features=open-only"] * self.is_open_only,
        ]


def run(*words: str | Path, **environment: str) -> str:
    program = shutil.which(words[0]) or sys.exit(f"{words[0]} is needed, and was not found")
    done = subprocess.run(
        [program, *words[1:]],
        check=False,
        cwd=ROOT,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
    )
    if done.returncode:
        sys.exit(f"{shlex.join(map(str, words))} failed")
    return done.stdout.decode()


def emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def engraver() -> Path:
    if not ENGRAVER.is_file():
        run("npm", "ci", "--omit=dev", "--prefix", "web", "--no-audit", "--no-fund")
    return ENGRAVER


def host() -> str:
    return run("rustc", "--print", "host-tuple").strip()


def crates() -> list[Any]:
    words = ["metadata", "--locked", "--format-version=1", "--filter-platform", host()]
    return list(json.loads(run("cargo", *words))["packages"])


def write_licences(folder: Path, build: Build) -> None:
    shutil.copytree(ROOT / "packaging/licences", folder, dirs_exist_ok=True)
    for name in ("LICENSE-MIT", "LICENSE-APACHE", "docs/model.md"):
        shutil.copy(ROOT / name, folder)
    verovio = json.loads((ROOT / "web/package.json").read_bytes())["dependencies"]["verovio"]
    models = OPEN_TERMS if build.is_open_only else OPEN_TERMS + STANDARD_TERMS
    notice = (
        (ROOT / "packaging/NOTICE.txt").read_text("utf-8").format(verovio=verovio, models=models)
    )
    (folder / "NOTICE.txt").write_text(notice, "utf-8")
    users: dict[str, list[str]] = {}
    for crate in (own for own in crates() if own["source"]):
        files = sorted(Path(crate["manifest_path"]).parent.iterdir())
        named = [own for own in files if own.name.upper().startswith(("LICEN", "COPY", "UNLICEN"))]
        for text in [own.read_text("utf-8", "replace") for own in named if own.is_file()] or [""]:
            users.setdefault(text, []).append(f"{crate['name']} ({crate['license']})")
    texts = (f"== {', '.join(names)}\n\n{text}\n" for text, names in users.items())
    (folder / "crates.txt").write_text("".join(texts), "utf-8")


def built(profile: str, *target: str) -> Path:
    return TARGET.joinpath(*target, "debug" if profile == "dev" else profile)


def add_program(folder: Path, build: Build) -> None:
    run("cargo", "build", *build.flags(), "--bin", "transcribe")
    shutil.copy(built(build.profile) / PROGRAM, folder)
    shutil.copy(engraver(), folder)


def site(build: Build) -> Path:
    """WASM_CARGO names a cargo command that brings its own standard library, in rustup's place."""
    cargo = shlex.split(os.environ.get("WASM_CARGO", "cargo"))
    if "WASM_CARGO" not in os.environ:
        run("rustup", "target", "add", WASM)
    words = ["build", *build.flags(), "--target", WASM, "-p", "swparse-wasm"]
    run(*cargo, *words, CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS="-Ctarget-feature=+simd128")
    folder = emptied(PACKAGES / "site")
    for source in ("web/page", "web/site"):
        shutil.copytree(ROOT / source, folder, dirs_exist_ok=True)
    shutil.copy(built(build.profile, WASM) / "swparse_wasm.wasm", folder / "library.wasm")
    shutil.copy(engraver(), folder / "verovio.js")
    write_licences(folder / "licences", build)
    terms = "" if build.is_open_only else "For commercial use, choose the model “open”. "
    link = f'<p class="quiet">{terms}<a href="licences/NOTICE.txt">Licences</a></p>'
    fill(folder / "index.html", "<!-- notices -->", link)

    files = sorted(own for own in folder.rglob("*") if own.is_file())
    version = hashlib.sha256(b"".join(own.read_bytes() for own in files)).hexdigest()[:16]
    names = [own.relative_to(folder).as_posix() for own in files]
    fill(folder / "offline.js", 'VERSION = ""', f'VERSION = "{version}"')
    fill(folder / "offline.js", "FILES = []", f"FILES = {json.dumps(names)}")
    return folder


def fill(file: Path, blank: str, text: str) -> None:
    before, after = file.read_text("utf-8").split(blank)
    file.write_text(before + text + after, "utf-8")


def archive(build: Build) -> Path:
    version = next(own["version"] for own in crates() if own["name"] == "swparse")
    name = f"transcribe-{version}-{host()}"
    with tempfile.TemporaryDirectory() as scratch:
        folder = emptied(Path(scratch, name))
        add_program(folder, build)
        write_licences(folder / "licences", build)
        shutil.copy(ROOT / "README.md", folder)
        shutil.copytree(ROOT / "docs", folder / "docs")
        model = "open" if build.is_open_only else "standard"
        shutil.copytree(ROOT / "models" / model / "grammars", folder / "grammars")
        kind = "zip" if sys.platform == "win32" else "gztar"
        return Path(shutil.make_archive(str(PACKAGES / name), kind, scratch, name))


def wheel(build: Build) -> Path:
    """maturin builds a library or a program, not both. So the program is added to its wheel."""
    with tempfile.TemporaryDirectory() as scratch:
        words = ["build", *build.flags(), "-m", "python/Cargo.toml"]
        run(sys.executable, "-m", "maturin", *words, "--out", scratch)
        [plain] = Path(scratch).glob("*.whl")
        run(sys.executable, "-m", "wheel", "unpack", plain, "--dest", scratch)
        [information] = Path(scratch).glob("*/*.dist-info")
        package = information.parent / "swparse"
        add_program(emptied(package / "bin"), build)
        shutil.copy(ROOT / "packaging/command.py", package / "_command.py")
        scripts = "[console_scripts]\ntranscribe = swparse._command:main\n"
        (information / "entry_points.txt").write_text(scripts, "utf-8")
        if build.is_open_only:
            fill(information / "METADATA", " AND CC-BY-NC-SA-4.0", "")
        write_licences(information / "licenses", build)
        run(sys.executable, "-m", "wheel", "pack", information.parent, "--dest-dir", PACKAGES)
        return PACKAGES / plain.name


def main() -> None:
    kinds = {"site": site, "archive": archive, "wheel": wheel}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="+", choices=kinds)
    parser.add_argument("--profile", default="dist", help="cargo's; dist is the slowest to build")
    parser.add_argument("--open-only", action="store_true", help="for commercial use")
    arguments = parser.parse_args()
    PACKAGES.mkdir(parents=True, exist_ok=True)
    for kind in arguments.kinds:
        print(kinds[kind](Build(arguments.profile, arguments.open_only)))


if __name__ == "__main__":
    main()
