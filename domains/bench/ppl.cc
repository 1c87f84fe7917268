// PPL's 32-bit integer octagons behind a C interface. A literal is 2v for variable v and 2v + 1 for its negation.

#include <cstddef>
#include <cstdint>
#include <ppl.hh>

namespace ppl = Parma_Polyhedra_Library;
using Octagon = ppl::Octagonal_Shape<int32_t>;

static ppl::Linear_Expression literal(size_t index) {
  ppl::Linear_Expression variable{ppl::Variable(index / 2)};
  return index % 2 ? -variable : variable;
}

extern "C" {

Octagon *driver_top(size_t variables) { return new Octagon(variables); }

void driver_free(Octagon *octagon) { delete octagon; }

void driver_assume(Octagon *octagon, size_t a, size_t b, int32_t bound) {
  octagon->add_constraint(literal(a) - literal(b) <= bound);
}

void driver_close(Octagon *octagon) { octagon->strong_closure_assign(); }

bool driver_close_copy(const Octagon *octagon) {
  Octagon copy(*octagon);
  copy.strong_closure_assign();
  return !copy.marked_empty();
}

bool driver_close_copy_incrementally(const Octagon *octagon, size_t variable) {
  Octagon copy(*octagon);
  copy.incremental_strong_closure_assign(ppl::Variable(variable));
  return !copy.marked_empty();
}

bool driver_join(const Octagon *left, const Octagon *right) {
  Octagon copy(*left);
  copy.upper_bound_assign(*right);
  return !copy.marked_empty();
}
}
