; LICM applies an alias scope across iterations. The load and the store never overlap in one iteration, but those
; after k = 3 read the stored 7: the load must get no scope, and must stay in the loop.
; RUN: %opt -passes='function(octalias<no-split>,loop-mssa(licm))' -S %s | FileCheck %s --implicit-check-not=noalias --implicit-check-not=parallel_accesses

; CHECK: read:
; CHECK-NEXT: load i32, ptr %p
define i32 @sum(ptr align 4 dereferenceable(64) %a, i64 %n) {
entry:
  %p = getelementptr inbounds i32, ptr %a, i64 3
  br label %head
head:
  %k = phi i64 [ 0, %entry ], [ %next, %latch ]
  %total = phi i32 [ 0, %entry ], [ %more.total, %latch ]
  %q = getelementptr inbounds i32, ptr %a, i64 %k
  store i32 7, ptr %q
  %differs = icmp ne i64 %k, 3
  br i1 %differs, label %read, label %latch
read:
  %x = load i32, ptr %p
  br label %latch
latch:
  %v = phi i32 [ %x, %read ], [ 0, %head ]
  %more.total = add i32 %total, %v
  %next = add i64 %k, 1
  %more = icmp ult i64 %next, %n
  br i1 %more, label %head, label %exit
exit:
  ret i32 %more.total
}
