// A loop is dependent only through iterations that it can reach.
// RUN: %octalias check --loops %s --format json | tr -d ' \n' | grep -o '"function":"[a-z_]*","verdict":"dependent"' \
// RUN:   | FileCheck %s --implicit-check-not=dependent

int grid[8][8], cells[256];

// The two would meet only if `i` ran past the end of a row.
void next_row(int j, int n) {
  for (int i = 0; i < n; i++) grid[j][i] = grid[j + 1][i];
}

// CHECK: "next_column","verdict":"dependent"
void next_column(int j, int n) {
  for (int i = 0; i < n; i++) grid[j][i] = grid[j][i + 1];
}

// The counter wraps out of the loop long before the streams cross.
void short_descent(int n) {
  if (n < 2 || n > 9) return;
  for (unsigned char i = n; i < 200; i--) cells[i] = cells[255 - i];
}

// One of the three iterations between the read and the write is sure to leave.
void leaves_between(int n) {
  for (int i = 0; i < n; i++) {
    cells[i] = 0;
    if (i & 1) break;
    grid[i][0] = cells[i + 3];
  }
}

static void kept_short(int n) {
  for (int i = 0; i < n; i++) cells[i + 8] = cells[i];
}

// CHECK: "let_run","verdict":"dependent"
static void let_run(int n) {
  for (int i = 0; i < n; i++) cells[i + 8] = cells[i];
}

void caller(void) {
  kept_short(8);
  let_run(9);
}
