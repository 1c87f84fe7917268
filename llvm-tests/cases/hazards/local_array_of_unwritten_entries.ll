; An entry that was never written still gives some number once it is extended.
; RUN: %opt -passes=octalias -S %s | FileCheck %s
; CHECK: call void @llvm.{{.*}}trap
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

declare void @llvm.trap() #0

define void @undef_zext(i64 %i, i64 %j, i64 %m) {
  %a = alloca [8 x i8], align 1
  %b = alloca [8 x i32], align 4
  %pa = getelementptr inbounds i8, ptr %a, i64 %i
  %u = load i8, ptr %pa, align 1
  %z = zext i8 %u to i32
  %p0 = getelementptr inbounds i32, ptr %b, i64 %m
  store i32 300, ptr %p0, align 4
  %p1 = getelementptr inbounds i32, ptr %b, i64 %i
  store i32 %z, ptr %p1, align 4
  %p2 = getelementptr inbounds i32, ptr %b, i64 %j
  %v = load i32, ptr %p2, align 4
  %k = icmp ugt i32 %v, 255
  br i1 %k, label %ok, label %bad

ok:
  ret void

bad:
  call void @llvm.trap()
  unreachable
}

define i32 @main() {
  call void @undef_zext(i64 1, i64 1, i64 0)
  ret i32 0
}

attributes #0 = { cold noreturn nounwind memory(inaccessiblemem: write) }
