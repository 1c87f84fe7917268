; GVN applies an alias scope across a back edge. Here the store in the loop misses the last load in its own iteration,
; since it runs only while k < n, yet it may be the store that the load reads. There must be no scope to misapply.
; RUN: %opt -passes='octalias,gvn' -S %s | FileCheck %s --implicit-check-not=noalias

; CHECK: [[R:%.*]] = load i8
; CHECK: ret i8 [[R]]
define i8 @last(ptr %a, i64 %m, i64 %n) {
entry:
  %p = getelementptr inbounds i8, ptr %a, i64 %m
  store i8 1, ptr %p
  br label %head
head:
  %k = phi i64 [ 0, %entry ], [ %next, %write ]
  %more = icmp slt i64 %k, %n
  br i1 %more, label %write, label %out
write:
  %q = getelementptr inbounds i8, ptr %a, i64 %k
  store i8 2, ptr %q
  %next = add nsw i64 %k, 1
  br label %head
out:
  %r = load i8, ptr %p
  ret i8 %r
}
