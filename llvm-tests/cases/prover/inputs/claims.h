// A claim is a check, which the pass removes if it can prove it. Nothing but `sroa` runs first, so no other pass helps.
_Noreturn void fail(void);
int input(void);

#define PROVED(claim) if (claim) {} else fail()
#define REFUSED(claim) if (claim) {} else fail()
