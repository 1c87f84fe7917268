// An index that comes from a float is bounded by its clamps and tests, unless a NaN can get through.
// RUN: %plain-clang -O1 -g -fsanitize=array-bounds -fsanitize-trap=array-bounds -Xclang -disable-llvm-passes \
// RUN:   -S -emit-llvm %s -o %t.ll
// RUN: for before in sroa 'sroa,simplifycfg,instcombine<no-verify-fixpoint>,early-cse'; do \
// RUN:   %opt -passes="$before,octalias" -pass-remarks{,-missed}=octalias -disable-output %t.ll 2>&1 | FileCheck %s && \
// RUN:   %opt -passes="$before,octalias<no-floats>" -pass-remarks{,-missed}=octalias -disable-output %t.ll 2>&1 \
// RUN:     | FileCheck %s --check-prefix=OFF --implicit-check-not=removed || exit; \
// RUN: done
// OFF: check stays

#include <math.h>

int table[256];

// CHECK: :[[@LINE+1]]:{{.*}} removed a check
int clamped(float x) { return table[(int)fminf(fmaxf(x, 0), 255)]; }

// CHECK: :[[@LINE+1]]:{{.*}} check stays
int clamped_too_high(float x) { return table[(int)fminf(fmaxf(x, 0), 256)]; }

int selected(double x) {
  x = x > 0 ? x : 0;
  // CHECK: :[[@LINE+1]]:{{.*}} removed a check
  return table[(int)(x < 255 ? x : 255)];
}

int selected_with_nan(double x) {
  x = x < 0 ? 0 : x;
  // CHECK: :[[@LINE+1]]:{{.*}} check stays
  return table[(int)(x > 255 ? 255 : x)];
}

int selected_after_isnan(double x) {
  if (isnan(x)) return 0;
  x = x < 0 ? 0 : x;
  // CHECK: :[[@LINE+1]]:{{.*}} removed a check
  return table[(int)(x > 255 ? 255 : x)];
}

int half_open(float x) {
  if (!(x >= 0.0 && x < 1.0)) return 0;
  // CHECK: :[[@LINE+1]]:{{.*}} removed a check
  return table[(int)(x * 256)];
}

int closed(float x) {
  if (!(x >= 0.0 && x <= 1.0)) return 0;
  // CHECK: :[[@LINE+1]]:{{.*}} check stays
  return table[(int)(x * 256)];
}

int rejected_but_for_nan(float x) {
  if (x < 0 || x >= 1) return 0;
  // CHECK: :[[@LINE+1]]:{{.*}} check stays
  return table[(int)(x * 256)];
}

int narrowing_rounds_up(double x) {
  if (!(x >= 0 && x < 256)) return 0;
  // CHECK: :[[@LINE+1]]:{{.*}} check stays
  return table[(int)(float)x];
}

int magnitude(float x) {
  if (!(fabsf(x) <= 1)) return 0;
  // CHECK: :[[@LINE+1]]:{{.*}} removed a check
  return table[(int)(x * 127.5f + 127.5f)];
}

// CHECK: :[[@LINE+1]]:{{.*}} removed a check
int nearest(double x) { return x >= 0 && x < 255.5 ? table[lround(x)] : 0; }

// CHECK: :[[@LINE+1]]:{{.*}} check stays
int nearest_too_high(double x) { return x >= 0 && x <= 255.5 ? table[lround(x)] : 0; }

// CHECK: :[[@LINE+1]]:{{.*}} removed a check
int root(unsigned short n) { return table[(int)sqrt(n)]; }

// CHECK: :[[@LINE+1]]:{{.*}} check stays
int root_of_negative(short n) { return table[(int)sqrt(n)]; }

void resample(int *out) {
  for (int i = 0; i < 1024; i++)
    // CHECK: :[[@LINE+1]]:{{.*}} removed a check
    out[i] = table[(int)(i * 0.25f)];
}

void resample_too_far(int *out) {
  for (int i = 0; i <= 1024; i++)
    // CHECK: :[[@LINE+1]]:{{.*}} check stays
    out[i] = table[(int)(i * 0.25f)];
}

void carried(int *out, const float *step, int n) {
  float phase = 0;
  for (int i = 0; i < n; i++) {
    // CHECK: :[[@LINE+1]]:{{.*}} removed a check
    out[i] = table[(int)phase];
    phase += step[i];
    if (!(phase >= 0 && phase < 256)) phase = 0;
  }
}

// The test is of this iteration's value, and the index is the previous one's.
void stale(int *out, const float *in, int n) {
  float last = 0;
  for (int i = 0; i < n; i++) {
    float x = in[i];
    if (x >= 0 && x < 256)
      // CHECK: :[[@LINE+1]]:{{.*}} check stays
      out[i] = table[(int)last];
    last = x;
  }
}

int reassociated(unsigned char a) {
#pragma clang fp reassociate(on)
  // CHECK: :[[@LINE+1]]:{{.*}} check stays
  return table[(int)(a * 0.5f + 1e10f - 1e10f)];
}
