"""Every number that was tuned. A pair goes geometrically from its first value to its second."""

# The objective.
EXPONENT = 0.3  # a, in φ
PROMPT = 0.25, 1.1  # log w(F) is this times F's lead in crossings, counted in units of √(κ/10),
KAPPA_UNIT = 10
GATHER, FADE = 7.0, 3.0  # plus a history of that lead, which gathers and fades at these rates a run
CEILING = 0.75  # from this share of a run on, no swap may lift a range to the best κ so far

# The temperature.
TEMPERATURE = 0.35, 0.06  # in units of Σ w(F) κ(F) / n
UPHILL = 0.08, 0.007  # cool further while the mean trial adds more than this, in temperatures,
RESPONSE = 0.3  # by this power of the excess,
CHILL_STEP = 0.7, 1.2  # but by no more than these factors in a round

# The work at effort 1. Its unit is a nanosecond or two.
WORK = 7.5e8  # for a system of usual size; smaller ones get less, down to a share LEAST_WORK
USUAL = 4000, 30_000  # elements
LEAST_WORK = 0.02
GROWTH = 0.55  # beyond the usual size, the work grows with this power of n
ROUNDS = 85
OVERTIME = 0.25  # the share of further rounds that a run may take at its last settings,
CLOSE = 0.3  # while the ranges at κ are no more than this share of those at κ - 1

# A round.
ACTIVE = 512, 4096  # the most ranges that a packed round samples
RIVALS = 5  # candidates for the element that leaves a part where its range has few
NEAR_PARTNER = 0.6  # the chance that a partner comes from the same border, and not from anywhere
IGNORED = 1 / 3  # a sparse range no larger than this share of κ is left out

# A large dense system is solved from coarse to fine.
LARGE = 20_000  # elements
COARSEST = 48  # the fewest groups in a part at the coarsest level
BORDER = 0.97  # give up the levels if more than this share of those groups touch another part
STEP = 4  # a group's children
LEVEL_ROUNDS, LEVEL_WORK = 30, 0.55  # each finer level's, the work as a share of the usual
LEVEL_PLAN = {"begin": 0.6, "chill": 0.15}  # see ``search.Plan``

# A large sparse system cannot afford to melt, so it gets a cooler run on fewer ranges.
SPARSE_LARGE = 100_000  # elements
SPARSE_IGNORED = 0.71
SPARSE_ROUNDS, SPARSE_WORK = 58, 2.5
SPARSE_PLAN = {"begin": 0.4, "uphill": 0.55, "pace": 0.8, "by_size": 0.25, "ceiling": 0.95}
