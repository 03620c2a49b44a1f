"""The samples are never made anew: a regenerated one would hide the break that it is to show."""

import hashlib

from version_1 import STORED

CHECKSUMS = {
    "history-1": "cfe1fbe8d1324e0d4418d5ffc5e4f8ddf610a1fb878997f0ca7b0219cd58af81",
    "journal-1": "1d5cb6abfac80b5f307a9610559e2ddb166287f3520cc0c86e4585dd0cbb206a",
    "plan-1": "cbea391bcfbb22671a01b17e73f2b7cdf9e7d479b13ef2f6ea23b2466a359ec9",
    "problem-1": "0ceea4f93d748e60ad09f078c6ef587dd4715d4a618f12bf2d63fba21057ce96",
    "scenarios-1": "5894c38eaee7c98bbb75eeb06ad2c8bd78e51cc013bee4c259107f9e220262a7",
    "tables-1": "172521fbe94df37762fed4500021918ae068497aad93b41f48c160a6145c604d",
}


def checksum(folder):
    files = {f.relative_to(folder).as_posix(): f for f in folder.rglob("[!.]*") if f.is_file()}
    content = b"".join(name.encode() + files[name].read_bytes() for name in sorted(files))
    return hashlib.sha256(content).hexdigest()


def test_the_samples_are_as_they_were_stored():
    found = {folder.name: checksum(folder) for folder in STORED.glob("*-[0-9]*")}
    assert found == CHECKSUMS, "Restore the samples from git; see README.md beside them."
