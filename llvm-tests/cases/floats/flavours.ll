; Each flavour of clamp and conversion, and what makes a float unknown.
; RUN: %opt -passes=octalias -S %s | FileCheck %s

; CHECK-LABEL: @minimum_keeps_nan(
; CHECK: call void @llvm.trap
define i32 @minimum_keeps_nan(float %x) {
  %a = call float @llvm.maximum.f32(float %x, float 0.0)
  %b = call float @llvm.minimum.f32(float %a, float 255.0)
  %i = fptosi float %b to i32
  %inside = icmp ult i32 %i, 256
  br i1 %inside, label %ok, label %fail
ok:
  ret i32 %i
fail:
  call void @llvm.trap()
  unreachable
}

; CHECK-LABEL: @saturation_makes_nan_zero(
; CHECK-NOT: call void @llvm.trap
define i32 @saturation_makes_nan_zero(float %x) {
  %a = call float @llvm.maximum.f32(float %x, float 0.0)
  %b = call float @llvm.minimum.f32(float %a, float 255.0)
  %i = call i32 @llvm.fptosi.sat.i32.f32(float %b)
  %inside = icmp ult i32 %i, 256
  br i1 %inside, label %ok, label %fail
ok:
  ret i32 %i
fail:
  call void @llvm.trap()
  unreachable
}

; CHECK-LABEL: @minimumnum_drops_nan(
; CHECK-NOT: call void @llvm.trap
define i32 @minimumnum_drops_nan(float %x) {
  %a = call float @llvm.maximumnum.f32(float %x, float 0.0)
  %b = call float @llvm.minimumnum.f32(float %a, float 255.0)
  %i = fptosi float %b to i32
  %inside = icmp ult i32 %i, 256
  br i1 %inside, label %ok, label %fail
ok:
  ret i32 %i
fail:
  call void @llvm.trap()
  unreachable
}

; CHECK-LABEL: @saturation_is_the_lower_clamp(
; CHECK-NOT: call void @llvm.trap
define i32 @saturation_is_the_lower_clamp(float %x) {
  %b = call float @llvm.minnum.f32(float %x, float 255.0)
  %i = call i32 @llvm.fptoui.sat.i32.f32(float %b)
  %inside = icmp ult i32 %i, 256
  br i1 %inside, label %ok, label %fail
ok:
  ret i32 %i
fail:
  call void @llvm.trap()
  unreachable
}

; CHECK-LABEL: @no_lower_clamp(
; CHECK: call void @llvm.trap
define i32 @no_lower_clamp(float %x) {
  %b = call float @llvm.minimumnum.f32(float %x, float 255.0)
  %i = fptoui float %b to i32
  %inside = icmp ult i32 %i, 256
  br i1 %inside, label %ok, label %fail
ok:
  ret i32 %i
fail:
  call void @llvm.trap()
  unreachable
}

; CHECK-LABEL: @library(
; CHECK-NOT: call void @llvm.trap
define i32 @library(float %x) {
  %a = call float @fmaxf(float %x, float 0.0)
  %b = call float @fminf(float %a, float 255.0)
  %i = fptosi float %b to i32
  %inside = icmp ult i32 %i, 256
  br i1 %inside, label %ok, label %fail
ok:
  ret i32 %i
fail:
  call void @llvm.trap()
  unreachable
}

; CHECK-LABEL: @not_the_library(
; CHECK: call void @llvm.trap
define i32 @not_the_library(float %x) {
  %a = call float @fmaxf(float %x, float 0.0) nobuiltin
  %b = call float @fminf(float %a, float 255.0) nobuiltin
  %i = fptosi float %b to i32
  %inside = icmp ult i32 %i, 256
  br i1 %inside, label %ok, label %fail
ok:
  ret i32 %i
fail:
  call void @llvm.trap()
  unreachable
}

; CHECK-LABEL: @exact(
; CHECK-NOT: call void @llvm.trap
define i32 @exact(i8 %n) {
  %a = uitofp i8 %n to float
  %b = fmul nnan nsz float %a, 0.5
  %i = fptoui float %b to i32
  %inside = icmp ult i32 %i, 128
  br i1 %inside, label %ok, label %fail
ok:
  ret i32 %i
fail:
  call void @llvm.trap()
  unreachable
}

; CHECK-LABEL: @contracted(
; CHECK: call void @llvm.trap
define i32 @contracted(i8 %n) {
  %a = uitofp i8 %n to float
  %b = fmul contract float %a, 0.5
  %i = fptoui float %b to i32
  %inside = icmp ult i32 %i, 128
  br i1 %inside, label %ok, label %fail
ok:
  ret i32 %i
fail:
  call void @llvm.trap()
  unreachable
}

; CHECK-LABEL: @flushes_subnormals(
; CHECK: call void @llvm.trap
define i32 @flushes_subnormals(i8 %n) "denormal-fp-math"="preserve-sign,preserve-sign" {
  %a = uitofp i8 %n to float
  %b = fmul float %a, 0.5
  %i = fptoui float %b to i32
  %inside = icmp ult i32 %i, 128
  br i1 %inside, label %ok, label %fail
ok:
  ret i32 %i
fail:
  call void @llvm.trap()
  unreachable
}

; CHECK-LABEL: @tested(
; CHECK-NOT: call void @llvm.trap
define i32 @tested(float %x) {
  %low = fcmp oge float %x, 0.0
  %high = fcmp olt float %x, 256.0
  %both = and i1 %low, %high
  %b = select i1 %both, float %x, float 0.0
  %i = fptosi float %b to i32
  %inside = icmp ult i32 %i, 256
  br i1 %inside, label %ok, label %fail
ok:
  ret i32 %i
fail:
  call void @llvm.trap()
  unreachable
}

; CHECK-LABEL: @tested_undef(
; CHECK: call void @llvm.trap
define i32 @tested_undef() {
  %low = fcmp oge float undef, 0.0
  %high = fcmp olt float undef, 256.0
  %both = and i1 %low, %high
  %b = select i1 %both, float undef, float 0.0
  %i = fptosi float %b to i32
  %inside = icmp ult i32 %i, 256
  br i1 %inside, label %ok, label %fail
ok:
  ret i32 %i
fail:
  call void @llvm.trap()
  unreachable
}

declare float @fmaxf(float, float)
declare float @fminf(float, float)
