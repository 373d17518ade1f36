"""The commands that make a database like those in tests/store/formats/."""

UNIT = """
    model unit
    param x = 1 in [0, inf)
    state a up
    state b down
    a -> b rate 1
    b -> a rate x
"""
PAIR = """
    study pair "Every view"
    use "unit.model" as a with x = 0.5
    use "unit.model" as b
    param u = 0
    measure gain = availability + u
    points "p.csv"
    sample lhs 2
    uncertain u ~ uniform(min = 0, max = 1)
    maximize gain
"""
KEPT = """
    study kept
    use "unit.model"
    param y = 0
    vary y = -1 to 4 step 1
    set x = y
    require x > 1
    maximize availability
    keep best 2
"""
TIMED = """
    model timed
    param x = 1 in (0, inf) "hours per repair"
    param n = 1 in 1..9
    clock repair ~ exponential(mean = x)
    state a up
    state b down
    a -> b rate 1
    b -> a on repair
"""
ASKED = """
    study asked
    use "timed.model"
    vary repair ~ exponential(mean = x), deterministic(value = x)
    vary n = 1, 2
    vary x = 0.25 to 4 count 2 log
    measure cost = n*unavailability
    require average(b) < 0.9
    minimize cost
    per n
"""
DRAWN = """
    study drawn
    use "unit.model"
    sample sobol 32
    draw x ~ uniform(min = 1, max = 2)
"""


def write_specimen(sojourn):
    sojourn.write("unit.model", UNIT)
    sojourn.write("p.csv", "site,x\neast,2\nwest,1\n")
    sojourn.study('study pair\nuse "unit.model"\n', name="pair.study")
    sojourn.study(PAIR, name="pair.study")
    sojourn.study(KEPT, "--shard", "2/2", name="k.study", status=3)
    sojourn.write("timed.model", TIMED)
    sojourn("optimize", sojourn.write("asked.study", ASKED))
    sojourn("breakeven", "asked.study", "--on", "x", "--measure", "availability", "--target", 0.4)
    sojourn("sensitivity", sojourn.write("drawn.study", DRAWN))
