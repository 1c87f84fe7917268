// The report's verdicts, reasons, carried scalars and pragmas. Each pragma stands beside loops that must get none.
// RUN: %octalias check --format json %s > %t.json
// RUN: sed -n '/"loops"/,/^  \]/p' %t.json | grep -E '^      "(line|verdict|reason|pragma)"|"(name|reduction|distance)"' | tr -d '\n' | sed 's/  */ /g; s/"line"/\n&/g' | %snapshot

void plain(int *a, int n) {
  for (int i = 0; i < n; i++) a[i] += a[n + i];
}
void shifted(int *a, int n) {
  for (int i = 2; i < n; i++) a[i] = a[i - 2];
}
void strangers(int *a, int *b, int n) {
  for (int i = 0; i < n; i++) a[i] = b[i];
}
void scatter(int *restrict a, int *restrict to, int n) {
  for (int i = 0; i < n; i++) a[to[i]] = i;
}
void unknown(void);
void calls(int n) {
  for (int i = 0; i < n; i++) unknown();
}

void own_scratch(int *a, int n) {
  for (int i = 0; i < n; i++) {
    int scratch[2] = {a[i], 1};
    a[i] = scratch[i & 1];
  }
}
void shared_scratch(int *a, int n) {
  int scratch[2] = {0};
  for (int i = 0; i < n; i++) a[i] = scratch[0] += a[i];
}

int reductions(int *a, int n) {
  int sum = 0, bits = 0, least = 0, most = 0;
  for (int i = n - 1; i >= 0; i--) {
    if (a[i] & 1) sum -= a[i];
    bits |= a[i];
    if (a[i] < least) least = a[i];
    most = most > a[i] ? most : a[i];
  }
  return sum + bits + least + most;
}
float dot(float *a, float *b, int n) {
  float sum = 0;
  for (int i = 0; i < n; i++) sum += a[i] * b[i];
  return sum;
}
void prefix_sums(int *a, int n) {
  int sum = 0;
  for (int i = 0; i < n; i++) a[i] = sum += a[i];
}
int horner(int *a, int n) {
  int value = 0;
  for (int i = 0; i < n; i++) value = value * 3 + a[i];
  return value;
}
int where_least(int *a, int n) {
  int least = 0, where = 0;
  for (int i = 0; i < n; i++)
    if (a[i] < least) least = a[i], where = i;
  return where;
}

void declared_ahead(int (*a)[8], int n) {
  int i, j, t;
  for (i = 0; i < n; i++)
    for (j = 0; j < 8; j++) t = a[i][j], a[i][j] = t * t;
}
int counter_is_read(int *a, int n) {
  int i;
  for (i = 0; i < n; i++) a[i] = 0;
  return i;
}
void breaks(int *a, int n) {
  for (int i = 0; i < n; i++) {
    if (a[i] < 0) break;
    a[i] = 0;
  }
}
void not_canonical(int *a, int n, int i) {
  for (; i < n; i++) a[i] = 0;
  for (int j = 0; j * j < n; j++) a[j] = 0;
  for (int j = 0, k = n; j < k; j++, k--) a[j] = a[k];
  while (n > 0) a[--n] = 0;
}

double sqrt(double);
int *__errno_location(void);
static int total;
static int larger(int a, int b) { return a > b ? a : b; }
static int scaled(int a) { return a * total; }
static int counted(int a) { return larger(a, total++); }
void helpers(int *a, double *x, int n) {
  for (int i = 0; i < n; i++) a[i] = larger(a[i], larger(i, 0));
  for (int i = 0; i < n; i++) a[i] = scaled(a[i]);
  for (int i = 0; i < n; i++) a[i] = counted(a[i]);
  for (int i = 0; i < n; i++) x[i] = sqrt(x[i]);
  for (int i = 0; i < n; i++) x[i] = sqrt(x[i]) + *__errno_location();
}
