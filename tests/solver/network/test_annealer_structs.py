"""The C structs and their Python mirrors cannot drift apart unnoticed."""

import ctypes
import shutil
import subprocess
from ctypes import POINTER, Structure, c_double, c_float, c_int32

import pytest

from supplyroute.solver.network.native.binding import LIBRARY_PATH, load_library
from supplyroute.solver.network.native.structs import MIRRORS, CLane, CNetwork, CRoute, check_mirrors

needs_a_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="needs cc")


def check_with(mirror, fields):
    altered = type(mirror.__name__, (Structure,), {"_fields_": fields})
    check_mirrors(ctypes.CDLL(str(LIBRARY_PATH)), [altered if each is mirror else each for each in MIRRORS])


def compiled(folder, sources):
    library = folder / "altered.so"
    subprocess.run(["cc", "-std=c11", "-fPIC", "-shared", *sources, "-o", library, "-lm"], check=True)
    return library


def test_a_faithful_mirror_passes():
    check_with(CLane, CLane._fields_)


@pytest.mark.parametrize("mirror", MIRRORS)
def test_no_struct_has_padding_in_which_a_new_field_could_hide(mirror):
    assert sum(ctypes.sizeof(kind) for _, kind in mirror._fields_) == ctypes.sizeof(mirror)


@pytest.mark.parametrize(
    ("mirror", "name", "replacement"),
    [
        (CLane, "lot", ("batch", c_double)),
        (CLane, "lead", ("lead", c_float)),
        (CNetwork, "lanes", ("lanes", POINTER(CRoute))),
    ],
)
def test_a_field_of_the_same_size_but_another_name_or_type_is_refused(mirror, name, replacement):
    fields = [replacement if field[0] == name else field for field in mirror._fields_]
    with pytest.raises(ImportError, match=rf"has \w+\.{name} .* where Python has"):
        check_with(mirror, fields)


def test_fields_in_another_order_are_refused():
    cost, size, *others = CLane._fields_
    with pytest.raises(ImportError, match=r"has Lane\.cost .* where Python has Lane\.size"):
        check_with(CLane, [size, cost, *others])


def test_a_field_that_only_python_has_is_refused():
    with pytest.raises(ImportError, match=r"has Route \(struct, 24 bytes.* has Route \(struct, 32 bytes"):
        check_with(CRoute, [*CRoute._fields_, ("part", c_int32)])


@needs_a_compiler
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("int32_t lead;", "int32_t lead; int32_t part;"),
        ("int32_t origin;\n    int32_t to;", "int32_t to; int32_t origin;"),
    ],
)
def test_a_library_built_from_another_header_is_refused_on_loading(tmp_path, old, new):
    header = (LIBRARY_PATH.parent / "network.h").read_text()
    (tmp_path / "network.h").write_text(header.replace(old, new))
    for name in ("fields.c", "export.h"):
        shutil.copy(LIBRARY_PATH.parent / name, tmp_path)
    shutil.copytree(LIBRARY_PATH.parent / "lattice", tmp_path / "lattice")

    with pytest.raises(ImportError, match="has Lane"):
        load_library(compiled(tmp_path, [tmp_path / "fields.c"]))


@needs_a_compiler
def test_a_library_with_no_table_of_fields_is_refused(tmp_path):
    with pytest.raises(ImportError, match="out of date"):
        load_library(compiled(tmp_path, [LIBRARY_PATH.parent / "annealer/loss.c"]))
