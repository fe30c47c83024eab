import resiplant
from support import states, write_study

STOCK = "plant,substance,phase,mass_t\n"


def test_a_lost_file_rejects_only_the_plants_of_a_part_that_lists_its_own(tmp_path):
    study = tmp_path / "study"
    write_study(study / "sound", plants="plant,based_on\nsound,\nvariant,empty", inventory=STOCK + "sound,X,gas,1")
    write_study(study / "empty", plants="plant\nempty", inventory="")
    write_study(study / "two", plants="plant\nnorth\nsouth")
    write_study(study / "two" / "stock", inventory="substance,mass_t\nX,1")
    run = resiplant.assess(study, tmp_path / "results", direct=True)
    assert states(run, "index") == dict.fromkeys(("empty", "variant", "north", "south"), "rejected") | {
        "sound": "partial"
    }
    assert run["problems"]["file"].tolist() == ["empty/inventory.csv", "two/stock/inventory.csv"]


def test_a_loss_that_could_be_anyones_stays_everyones(tmp_path, read_folder):
    write_study(tmp_path, plants="plant\nroot", reactors="")
    write_study(tmp_path / "own", plants="plant\nown", experts="")
    write_study(tmp_path / "by-subject", inventory="", indicators="plant,indicator,score\nroot,1,1")
    assert [problem.every_plant for problem in read_folder("plants").problems] == [True] * 3


def test_lost_substances_reject_only_plants_with_an_inventory(tmp_path):
    study = write_study(tmp_path / "study", plants="plant\na\nb", substances="", inventory=STOCK + "a,X,gas,1")
    assert states(resiplant.assess(study, tmp_path / "results", direct=True), "index") == {"a": "rejected"}
