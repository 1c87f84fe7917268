; A store reaches a load through `longjmp`, past the check that follows it.
; RUN: %opt -passes=octalias -S %s | FileCheck %s
; CHECK: call void @llvm.{{.*}}trap
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

@jb = global [64 x i64] zeroinitializer

declare void @llvm.trap() #0

declare i32 @_setjmp(ptr) #1

declare void @longjmp(ptr, i32) #2

define i32 @f(i64 %i, i64 %j, i32 %v) {
  %a = alloca [8 x i32], align 4
  call void @llvm.memset.p0.i64(ptr %a, i8 0, i64 32, i1 false)
  %r = call i32 @_setjmp(ptr @jb) #1
  %first = icmp eq i32 %r, 0
  br i1 %first, label %st, label %rd

st:
  %p = getelementptr inbounds i32, ptr %a, i64 %i
  store i32 %v, ptr %p, align 4
  %c = icmp ult i32 %v, 8
  br i1 %c, label %fine, label %jump

jump:
  call void @longjmp(ptr @jb, i32 1)
  unreachable

fine:
  br label %rd

rd:
  %q = getelementptr inbounds i32, ptr %a, i64 %j
  %l = load i32, ptr %q, align 4
  %k = icmp ult i32 %l, 8
  br i1 %k, label %ok, label %bad

ok:
  ret i32 0

bad:
  call void @llvm.trap()
  unreachable
}

define i32 @main() {
  %r = call i32 @f(i64 1, i64 1, i32 99)
  ret i32 %r
}

declare void @llvm.memset.p0.i64(ptr writeonly captures(none), i8, i64, i1 immarg) #3

attributes #0 = { cold noreturn nounwind memory(inaccessiblemem: write) }
attributes #1 = { returns_twice }
attributes #2 = { noreturn }
attributes #3 = { nocallback nofree nounwind willreturn memory(argmem: write) }
