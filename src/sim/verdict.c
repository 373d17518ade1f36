#include "sim/verdict.h"

const char *verdict_reason(Verdict verdict) {
    static const char *const reasons[] = {
        [VERDICT_ESTIMATED] = "",
        [VERDICT_EXACT] = "",
        [VERDICT_NEVER_SEEN] = "waits for an event that never happened in the simulation",
        [VERDICT_NEVER_VARIED] = "was the same in every run: what could change it never happened",
        [VERDICT_TOO_RARE] = "depends on an event that was too rare to estimate",
        [VERDICT_CUT_SHORT] = "needs runs that the budget of events could not finish",
        [VERDICT_UNSETTLED] = "did not settle to its long-run value within the budget of events",
        [VERDICT_MAY_NEVER] = "waits for an event that may never happen, though every run met it",
        [VERDICT_INFINITE] = "is infinite: there are runs in which the event never happens",
        [VERDICT_UNDEFINED] = "has no finite value",
    };
    return reasons[verdict];
}
