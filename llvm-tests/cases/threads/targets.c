// The functions that threads add suit the target, and take no attribute that is only true of their parent.
// RUN: OCTALIAS_OPTIONS=threads %clang -O2 --target=aarch64-linux-gnu -march=armv9-a+sme -mbranch-protection=standard \
// RUN:   -S %s -o - | FileCheck %s

// CHECK-LABEL: {{^}}streaming:
// CHECK-NOT: octalias.share
void streaming(int *a, int n) __arm_streaming {
  for (int i = 0; i < n; i++) a[i] = i * i;
}

// CHECK-LABEL: {{^}}prints:
// CHECK: octalias.share
__attribute__((format(printf, 5, 6), modular_format(impl, "impl", "float")))
void prints(int *a, int n, int x, int y, const char *format, ...) {
  for (int i = 0; i < n; i++) a[i] = i * i;
}

// CHECK-LABEL: {{^}}octalias.work:
// CHECK: {{paciasp|bti}}
