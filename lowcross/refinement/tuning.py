"""The numbers that shape a run. A pair goes geometrically from its first value to its second.

Each mechanism here is one whose removal raised κ, or the time, on the systems that we tuned on.
"""

EXPONENT = 0.55, 0.17  # a, in φ: a large one shapes big parts, a small one clears the last few out

# The ranges' weights; see ``reweighting.Weights``. The history ends a see-saw among the worst.
BETA, LEARNING_RATE, DECAY = (0.25, 1.1), 7.0, 3.0
KAPPA_UNIT = 10  # a lead counts in units of √(κ/10), as crossings spread more where they are many

TEMPERATURE = 0.25, 0.025  # in units of Σ w(F) κ(F) / n

# The work at effort 1. Its unit is a nanosecond or two.
ELEMENT_WORK = 2.5e5  # for each element, up to
SMALL, MEDIUM = 4000, 30_000  # elements; level between these two,
GROWTH = 0.55  # and beyond them growing with this power of n, about as the parts' boundaries do
FEWEST_ELEMENTS = 80  # a tiny system gets the work of this many
ROUNDS, ROUNDS_POWER = 180, 0.35  # the weights need many rounds, so these grow slowly with effort

ACTIVE = 512, 4096  # the most ranges that a packed round samples; late rounds need the light ones
TOURNAMENT = 5  # draws for the element that leaves a part in which its range has few
NEAR_PARTNER = 0.6  # the chance that a partner comes from the same boundary, for large parts

# A large dense system is solved from coarse to fine, in less time and to a lower κ.
LARGE = 20_000  # elements
COARSEST = 48  # the fewest groups in a part at the coarsest level: enough to settle its shape
BOUNDARY = 0.97  # give up the levels if more than this share of those groups touch another part
STEP = 4  # a group's children

# Runs that only polish, as ``search.plan`` takes them: a finer level, and a large sparse system,
# which has much to set up in each round and too little work an element to recover from melting.
LEVEL_PLAN = {"rounds": 0.17, "work": 0.4, "begin": 0.6, "cooling": 0.25}
SPARSE_PLAN = {"rounds": 0.4, "work": 2.0, "begin": 0.3, "cooling": 0.4}
SPARSE_LARGE = 100_000  # elements
IGNORED = 0.71  # there, ranges no larger than this share of κ are left out, which are most
