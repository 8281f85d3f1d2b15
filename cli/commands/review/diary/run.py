"""The diary from end to end."""

from trieeg.cli.commands.review.diary import forms
from trieeg.cli.commands.review.diary.calendar import days_of
from trieeg.cli.commands.review.diary.gathering import gather
from trieeg.cli.commands.review.diary.nights import STATUSES, diaries_of
from trieeg.cli.commands.review.outputs import Outputs
from trieeg.cli.commands.review.request import Request
from trieeg.cli.writing.as_json import to_json
from trieeg.cli.writing.terminal import console, tell, warn
from trieeg.stream import InputError, NoResultError


def run_diary(request: Request, outputs: Outputs, *, as_json: bool) -> None:
    outputs.allow("--html", "--csv", because="a folder gives a diary. Name one recording.")
    if request.flags.save_profile is not None:
        raise InputError(
            "--save-profile checks its options on a recording. Name one, not a folder."
        )
    outputs.check(request.path)
    nights, left_out = gather(request)
    for night in nights:
        for warning in night.warnings:
            warn(f"{night.name}: {warning}")
    diaries = diaries_of(nights)
    try:
        if outputs.csv and nights:
            forms.write_csv(outputs.csv, diaries, left_out)
        if outputs.html and nights:
            from trieeg.cli.writing.report.page import write_page

            values = {"days_of": days_of, "statuses": STATUSES, "caution": forms.CAUTION}
            write_page(outputs.html, "diary.html", diaries=diaries, left_out=left_out, **values)
    finally:  # a file that cannot be written does not cost the diary
        if as_json:
            print(to_json(forms.as_json(request.path, diaries, left_out)))
        else:
            forms.show(diaries, left_out, console())
    if not nights:
        raise NoResultError(f"No recording in {request.path} could be reviewed. Each says why.")
    for written in outputs.given.values():
        tell(f"Wrote {written}")
