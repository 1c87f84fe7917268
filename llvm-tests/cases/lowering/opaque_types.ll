; Values that are no number, pointer or aggregate pass through the analysis, check removal and splitting.
; RUN: %opt -passes='print<octalias>,octalias' -pass-remarks=octalias -S %s 2>&1 | FileCheck %s
; RUN: %opt -passes='octalias<verify>' -disable-output %s
; RUN: %opt -passes='octalias<verify-report>' -disable-output %s
; CHECK: remark: {{.*}} check
; CHECK: remark: {{.*}} split the loop
target datalayout = "e-m:e-i64:64-i128:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

declare void @fail() noreturn

define void @check(ptr %p, i64 %i, i1 %which, target("spirv.Event") %event, <vscale x 4 x i32> %lanes) convergent {
entry:
  %token = call token @llvm.experimental.convergence.entry()
  %sp = call i64 @llvm.read_register.i64(metadata !0)
  %tile = call x86_amx @llvm.x86.tilezero.internal(i16 16, i16 64)
  %slots = alloca { i32, [2 x target("spirv.Event")] }
  %slot = getelementptr { i32, [2 x target("spirv.Event")] }, ptr %slots, i64 0, i32 1, i64 %i
  store target("spirv.Event") %event, ptr %slot
  %loaded = load target("spirv.Event"), ptr %slot
  %low = and i64 %i, 7
  %bad = icmp ugt i64 %low, 7
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  %chosen = select i1 %which, target("spirv.Event") %event, target("spirv.Event") %loaded
  store target("spirv.Event") %chosen, ptr %p
  store <vscale x 4 x i32> %lanes, ptr %p
  call void @llvm.x86.tilestored64.internal(i16 16, i16 64, ptr %p, i64 %sp, x86_amx %tile)
  ret void
}

define target("spirv.Event") @carried(ptr %a, i64 %n, target("spirv.Event") %first, target("spirv.Event") %later) {
entry:
  %enter = icmp sgt i64 %n, 0
  br i1 %enter, label %loop, label %exit
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %event = phi target("spirv.Event") [ %first, %entry ], [ %later, %loop ]
  %mirror = sub nsw i64 %n, %i
  %from = getelementptr inbounds i32, ptr %a, i64 %mirror
  %value = load i32, ptr %from
  %to = getelementptr inbounds i32, ptr %a, i64 %i
  store i32 %value, ptr %to
  %next = add nuw nsw i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  %last = phi target("spirv.Event") [ %first, %entry ], [ %event, %loop ]
  ret target("spirv.Event") %last
}

!0 = !{!"rsp"}
