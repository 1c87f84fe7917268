// A load from constant data is one of its entries, if no other module can replace the data.
// RUN: %plain-clang -O1 -Xclang -disable-llvm-passes -S -emit-llvm %s -o %t.ll
// RUN: %opt -passes=sroa,octalias -S %t.ll | FileCheck %s --implicit-check-not='call void @fail'
// RUN: %opt -passes='sroa,octalias<no-tables>' -S %t.ll | FileCheck %s --check-prefix=OFF

_Noreturn void fail(void);
#define REQUIRE(condition) if (!(condition)) fail()

static const short order[] = {3, 9, 0, 7, 200};
static const struct { int base; unsigned char bits; } codes[] = {{1000, 1}, {-5, 13}, {70000, 4}};
static const unsigned char grid[2][3] = {{1, 2, 3}, {4, 5, 6}};
__attribute__((weak)) const short replaceable[] = {3, 9, 0, 7};
short writable[] = {3, 9, 0, 7};

// CHECK-LABEL: @any_entry(
// OFF-LABEL: @any_entry(
// OFF: call void @fail
// OFF-LABEL: @one_short(
void any_entry(int i) { REQUIRE(order[i] <= 200); }

// CHECK-LABEL: @one_short(
// CHECK: call void @fail
void one_short(int i) { REQUIRE(order[i] < 200); }

// CHECK-LABEL: @some_entries(
void some_entries(unsigned i) { REQUIRE(order[i % 4] < 10); }

// CHECK-LABEL: @shifted_entries(
// CHECK: call void @fail
void shifted_entries(unsigned i) { REQUIRE((order + 1)[i % 4] < 10); }

// CHECK-LABEL: @one_field(
void one_field(int i) { REQUIRE(codes[i].bits <= 13); }

// CHECK-LABEL: @other_field(
// CHECK: call void @fail
void other_field(int i) { REQUIRE(codes[i].base >= 0); }

// CHECK-LABEL: @two_indices(
void two_indices(int i, int j) { REQUIRE(grid[i][j] <= 6); }

// CHECK-LABEL: @weak_table(
// CHECK: call void @fail
void weak_table(int i) { REQUIRE(replaceable[i] < 10); }

// CHECK-LABEL: @writable_table(
// CHECK: call void @fail
void writable_table(int i) { REQUIRE(writable[i] < 10); }
