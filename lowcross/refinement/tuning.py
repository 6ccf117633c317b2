"""Every number that was tuned. A pair goes geometrically from its first value to its second."""

# The objective.
EXPONENT = 0.3  # a, in φ
PROMPT = 0.25, 1.1  # log w(F) is this times F's lead in crossings, counted in units of √(κ/10),
KAPPA_UNIT = 10
GATHER, FADE = 9.0, 5.0  # plus a history of that lead, which gathers and fades at these rates a run

# The temperature.
TEMPERATURE = 0.3, 0.09  # in units of Σ w(F) κ(F) / n
UPHILL = 0.1, 0.015  # cool further while the mean trial adds more than this, in temperatures,
RESPONSE = 0.3  # by this power of the excess,
CHILL_STEP = 0.7, 1.2  # but by no more than these factors in a round

# The work at effort 1. Its unit is a nanosecond or two.
WORK = 8e8  # for a system of usual size; smaller ones get less, down to a share LEAST_WORK
USUAL = 4000, 30_000  # elements
LEAST_WORK = 0.02
GROWTH = 0.55  # beyond the usual size, the work grows with this power of n
ROUNDS = 100
OVERTIME, CLOSE = (
    0.5,
    0.15,
)  # go on so much longer if the ranges at κ are so few beside those at κ - 1

# A round.
ACTIVE = 1024  # the most ranges that a packed round samples; a polish takes four times as many
RIVALS = 5  # candidates for the element that leaves a part where its range has few
NEAR_PARTNER = 0.6  # the chance that a partner comes from the same border, and not from anywhere
IGNORED = 1 / 3  # a sparse range no larger than this share of κ is left out

# A large dense system is solved from coarse to fine.
LARGE = 20_000  # elements
COARSEST = 48  # the fewest groups in a part at the coarsest level
BORDER = 0.97  # give up the levels if more than this share of those groups touch another part
STEP = 4  # a group's children
LEVEL_ROUNDS, LEVEL_WORK = 30, 0.45  # each finer level's, the work as a share of the usual
LEVEL_PLAN = {"begin": 0.6, "chill": 0.15}  # see ``search.Plan``

# A large sparse system cannot afford to melt, so it gets a cooler run on fewer ranges.
SPARSE_LARGE = 100_000  # elements
SPARSE_IGNORED = 0.71
SPARSE_ROUNDS, SPARSE_WORK = 46, 1.45
SPARSE_PLAN = {"begin": 0.4, "uphill": 0.3, "pace": 0.6, "by_size": 0.25}
