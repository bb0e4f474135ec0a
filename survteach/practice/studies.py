"""Made-up studies, to give the numbers of a practice problem a meaning."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Study:
    """Who was followed, until what, and why some of their times are censored."""

    followed: str
    event: str
    unit: str
    censored: str
    compared: str
    groups: tuple[str, str]

    def told(self, subjects: int, groups: int) -> str:
        """The study in a few sentences."""
        opening = f"In a made-up study, {subjects} {self.followed}."
        return " ".join([opening, *[self.compared] * (groups > 1), self.censored])


STUDIES = (
    Study(
        "patients in remission were followed until their disease relapsed",
        "relapse",
        "months",
        "Some were still in remission when last seen.",
        "Lots were drawn to give each the usual drug or a new one.",
        ("usual drug", "new drug"),
    ),
    Study(
        "people with advanced heart failure were followed from diagnosis until death",
        "death",
        "months",
        "Some were alive when the study closed.",
        "They were cared for either at a clinic or at home.",
        ("clinic", "home"),
    ),
    Study(
        "smokers gave up, and were followed until their first lapse",
        "lapse",
        "weeks",
        "Some had not smoked again when they were last telephoned.",
        "Each was given either patches or chewing gum.",
        ("patches", "gum"),
    ),
    Study(
        "patients were fitted with a catheter, and watched until it became infected",
        "infection",
        "days",
        "Some catheters were taken out, still clean, because they were no longer needed.",
        "The catheters were either plain or coated.",
        ("plain", "coated"),
    ),
    Study(
        "people went home after a chest illness, and were followed until readmitted",
        "readmission",
        "weeks",
        "Some were still at home when the records were collected.",
        "Each was offered either a leaflet or a nurse's visit.",
        ("leaflet", "visit"),
    ),
    Study(
        "water pumps were run until they failed",
        "failure",
        "months",
        "Some were still working when their site closed.",
        "Their seals were of rubber or of ceramic.",
        ("rubber", "ceramic"),
    ),
    Study(
        "seedlings were planted out, and watched until they died",
        "death",
        "weeks",
        "Some were dug up alive, on dates fixed beforehand, to have their roots measured.",
        "They stood either in the open or in shade.",
        ("open", "shade"),
    ),
    Study(
        "people with epilepsy began treatment, and were followed until their next seizure",
        "seizure",
        "weeks",
        "Some had had none by their last appointment.",
        "They took either a low dose or a high one.",
        ("low dose", "high dose"),
    ),
    Study(
        "residents of a care home were followed from their arrival until their first fall",
        "fall",
        "months",
        "Some had not fallen when the study ended.",
        "Each joined either a walking group or a balance class.",
        ("walking", "balance"),
    ),
    Study(
        "runners began training, and were followed until their first sprain",
        "sprain",
        "weeks",
        "Some were still unhurt when the season ended.",
        "They ran either on roads or on trails.",
        ("road", "trail"),
    ),
    Study(
        "dental fillings were checked until they cracked",
        "crack",
        "years",
        "Some were still sound when their owners moved away.",
        "Each was in a different person, and was made of resin or of cement.",
        ("resin", "cement"),
    ),
    Study(
        "people who had lost their jobs were followed until they were offered another",
        "offer",
        "weeks",
        "Some were still looking when the survey stopped.",
        "They were advised either online or in person.",
        ("online", "in person"),
    ),
)
