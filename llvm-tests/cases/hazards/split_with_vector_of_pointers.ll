; A vector of pointers that steps by a scalar, in a loop that is split.
; RUN: %opt -passes=octalias,verify -S %s | FileCheck %s
; CHECK: "octalias.piece"

target triple = "x86_64-unknown-linux-gnu"
define <2 x ptr> @f(ptr %a, i64 %m, i64 %n, <2 x ptr> %p0) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %i1, %loop ]
  %p = phi <2 x ptr> [ %p0, %entry ], [ %p1, %loop ]
  %j = sub nsw i64 %m, %i
  %from = getelementptr inbounds i32, ptr %a, i64 %j
  %x = load i32, ptr %from
  %to = getelementptr inbounds i32, ptr %a, i64 %i
  store i32 %x, ptr %to
  %p1 = getelementptr i8, <2 x ptr> %p, i64 4
  %i1 = add nuw nsw i64 %i, 1
  %more = icmp slt i64 %i1, %n
  br i1 %more, label %loop, label %exit
exit:
  ret <2 x ptr> %p1
}
