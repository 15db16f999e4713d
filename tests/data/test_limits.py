import gzip
import tracemalloc

import pytest

from emlib.data import limits, memory
from emlib.data.reading import read_table
from emlib.models.errors import InputError


def test_the_limits_follow_the_memory_that_is_set(monkeypatch):
    monkeypatch.setenv(memory.SETTING, "6")
    assert limits.most_bytes() == 1_000_000
    with pytest.raises(InputError, match=r"limit of 1 MB, which is what the available memory"):
        read_table(b"1.5\n" * 300_000)
    with pytest.raises(InputError, match="120,000 cells"):
        read_table(b"1\n" * 300_000)
    monkeypatch.setenv(memory.SETTING, "lots")
    with pytest.raises(InputError, match="whole number of megabytes"):
        read_table(b"1\n2\n")


@pytest.mark.parametrize(
    ("membership", "folder", "files", "cache"),
    [
        ("0::/a/b", "a", ("memory.max", "memory.current"), "inactive_file"),
        (
            "4:memory:/x",
            "memory",
            ("memory.limit_in_bytes", "memory.usage_in_bytes"),
            "total_inactive_file",
        ),
    ],
)
def test_a_containers_limit_counts(tmp_path, membership, folder, files, cache):
    (tmp_path / "own").write_text(f"7:cpu:/\n{membership}\n")
    (tmp_path / "a" / "b").mkdir(parents=True)
    (tmp_path / "a" / "b" / "memory.max").write_text("max\n")
    (tmp_path / folder).mkdir(exist_ok=True)
    for name, text in zip((*files, "memory.stat"), ("1000", "700", f"{cache} 200"), strict=True):
        (tmp_path / folder / name).write_text(text + "\n")
    assert memory.free_in_containers(tmp_path, tmp_path / "own") == [500]


def peak_of_refusal(data, cause):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            read_table(data)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_an_archive_past_the_limit_is_refused_in_little_memory(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 150_000_000)
    assert peak_of_refusal(gzip.compress(b"1" * 10_000_000, 1) * 16, "unpacks") < 80_000_000


@pytest.mark.parametrize("above", [b"", b"a,b\n" + b"1,2\n" * 400])
def test_an_endless_line_is_refused_before_it_is_split(above):
    data = above + b"1.5," * 2_500_000
    assert peak_of_refusal(data, "columns; the limit is 5,000") < 6 * len(data)
