"""Every file is written whole or not at all, and never over an input."""

import os
import resource
import subprocess
from pathlib import Path

import pytest
from support.program import assert_same_results, command, screenmap, survey
from survey.jobs import SMALL, assert_resumes, saved
from theories.backgrounds import galileon, redshifts, write_background

MODEL = "K: X - 2.1\nG4: (1 + phi/5) / 2\nOmega_m0: 0.3\nstart: {z: 10, phi: 0, phi_dot: 0.1}\n"
# Each command, and the files that it writes.
WRITERS = {
    "solve alpha_B=1 delta_c=10 --profile out.csv": ["out.csv"],
    "hicola theory=ndgp H0_rc=1 -o out": ["out_expansion.txt", "out_force.txt"],
    "derive model.yaml -o out.csv": ["out.csv"],
    "run small.yaml -o out.h5": ["out.h5"],
    "merge small.h5 -o out.h5": ["out.h5"],
}


@pytest.fixture(params=WRITERS)
def writer(request, campaign):
    Path("model.yaml").write_text(MODEL)
    survey(SMALL, "small")
    return request.param.split(), [Path(name) for name in WRITERS[request.param]]


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_a_write_that_fails_names_the_file_and_leaves_the_old_one(writer):
    words, outputs = writer
    for path in outputs:
        path.write_text("old")
    before = contents()
    done = screenmap(
        *words,
        "--force",
        expect=1,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200)),
    )
    assert str(outputs[0]) in done.stderr
    assert contents() == before


def test_a_link_stays_and_its_target_is_written_with_its_old_permissions(writer):
    words, outputs = writer
    Path("scratch").mkdir()
    for path in outputs:
        path.symlink_to("scratch" / path)
    screenmap(*words)
    for path in outputs:
        path.write_text("old")
        path.chmod(0o640)
    screenmap(*words, "--force")
    assert sorted(path.name for path in Path("scratch").iterdir()) == [path.name for path in outputs]
    for path in outputs:
        assert path.is_symlink()
        assert path.read_bytes() != b"old"
        assert path.stat().st_mode & 0o777 == 0o640


def test_a_command_finishes_though_nobody_reads_what_it_prints(writer):
    words, outputs = writer
    reading, writing = os.pipe()
    os.close(reading)
    assert subprocess.run(command(*words), stdout=writing, stderr=writing).returncode == 0
    os.close(writing)
    assert sorted(Path().glob("out*")) == outputs
    assert outputs[0].suffix != ".h5" or saved() == 6


@pytest.mark.parametrize(
    "words",
    [
        "run all.yaml -o all.yaml",
        "run all.yaml -o objects.csv",
        "run all.yaml -o halo.csv",
        "run all.yaml -o link",
        "run all.yaml -o hard_link",
        "run all.yaml -o chain_1.txt",
        "run all.yaml -o chain.paramnames",
        "run theory.yaml -o theory_force.txt",
        "solve source=halo.csv delta_c=1 --profile ./halo.csv",
        "solve hi_class=theory_force.txt delta_c=1 --profile theory_force.txt",
        "hicola hi_class=theory_force.txt -o theory",
        "derive model.yaml --limits source=halo.csv delta_c=1 --latex halo.csv",
    ],
)
def test_not_even_force_replaces_an_input(words):
    Path("all.yaml").write_text("tables: [objects.csv, {chain: chain_1.txt}]")
    Path("objects.csv").write_text("delta_c,source\n200,halo.csv\n")
    Path("halo.csv").write_text("x,s\n0,1\n0.5,0.8\n1,0.3\n2,0\n")
    Path("chain_1.txt").write_text("1 2.5 0.1\n1 2.5 0.2\n")
    Path("chain.paramnames").write_text("alpha_B\n")
    Path("theory.yaml").write_text("theory: {hi_class: theory_force.txt}\nparameters: {delta_c: 1}")
    Path("model.yaml").write_text(MODEL)
    write_background(galileon(redshifts()), "theory_force.txt")
    Path("link").symlink_to("halo.csv")
    os.link("halo.csv", "hard_link")
    before = contents()
    assert "would replace the input" in screenmap(*words.split(), "--force", expect=2).stderr
    assert contents() == before


def test_a_profile_may_go_to_a_pipe_or_after_what_stdout_holds():
    words = ["solve", "delta_c=10", "--profile", "/dev/stdout"]
    piped = screenmap(*words).stdout
    assert "status" in piped and "\nx,Q," in piped
    with Path("log").open("w") as log:
        subprocess.run(command(*words), stdout=log, check=True)
    assert Path("log").read_text() == piped


@pytest.mark.parametrize(
    ("name", "cause"),
    [("pipe", "a device or a pipe"), ("loop", "symbolic links"), ("astray", "does not exist")],
)
def test_results_need_a_place_for_an_ordinary_file(name, cause):
    os.mkfifo("pipe")
    Path("loop").symlink_to("loop")
    Path("astray").symlink_to("nowhere/out.h5")
    assert cause in screenmap("run", "campaign.yaml", "-o", name, "--force", expect=2).stderr


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_job_whose_file_is_deleted_stops_and_spares_the_one_that_takes_its_name(launch, ranks):
    right = survey(SMALL, "small")
    job = launch(ranks=ranks)
    job.wait_for_progress()
    for path in Path().glob("out.h5*"):
        path.unlink()
    screenmap("run", "small.yaml", "-o", "out.h5")
    assert job.wait() == 1
    assert "Finished" not in job.log.read_text()
    assert_same_results("out.h5", right)


def test_a_job_whose_file_is_moved_stops_and_can_be_resumed(launch, unbroken):
    job = launch()
    job.wait_for_progress()
    Path("out.h5").rename("moved.h5")
    assert job.wait() == 1
    assert "out.h5 was deleted, moved or replaced" in job.log.read_text()
    Path("moved.h5").rename("out.h5")
    assert_resumes(unbroken)
