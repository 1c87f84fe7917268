; What becomes of a condition: a branch, a part of one, a switch and a comparison that is no branch.
; RUN: %opt -passes=octalias -S %s | FileCheck %s

declare void @fail() noreturn
declare void @use(i1)
declare void @case(i32)

; The count stays below the index, so only the other half of the merged check is left.
; CHECK-LABEL: @merged(
; CHECK-NOT: icmp {{.*}} %count, %n
; CHECK: icmp {{.*}} %x, 77
; CHECK-NOT: icmp {{.*}} %count, %n
; CHECK: call void @fail
define i64 @merged(ptr %p, i64 %n) {
entry:
  br label %head
head:
  %i = phi i64 [ 0, %entry ], [ %i1, %latch ]
  %count = phi i64 [ 0, %entry ], [ %count1, %latch ]
  %more = icmp ult i64 %i, %n
  br i1 %more, label %body, label %done
body:
  %x = load volatile i64, ptr %p
  %full = icmp uge i64 %count, %n
  %marker = icmp eq i64 %x, 77
  %bad = select i1 %full, i1 true, i1 %marker
  br i1 %bad, label %fail, label %latch
latch:
  %odd = and i64 %x, 1
  %count1 = add i64 %count, %odd
  %i1 = add i64 %i, 1
  br label %head
fail:
  call void @fail()
  unreachable
done:
  ret i64 %count
}

; The comparison is false at the check, but not where it is computed.
; CHECK-LABEL: @only_at_the_branch(
; CHECK: call void @use(i1 %big)
; CHECK-NOT: @fail
; CHECK: }
define void @only_at_the_branch(i32 %a, i32 %b) {
  %big = icmp ugt i32 %a, 100
  call void @use(i1 %big)
  %ordered = icmp ult i32 %a, %b
  %small = icmp ult i32 %b, 50
  %both = and i1 %ordered, %small
  br i1 %both, label %check, label %pass
check:
  br i1 %big, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; The state takes the values 0, 2 and 4.
; CHECK-LABEL: @states(
; CHECK-NOT: @case(i32 {{1|6}})
; CHECK: call void @use(i1 true)
; CHECK-NOT: @case(i32 {{1|6}})
; CHECK: @case(i32 4)
; CHECK-NOT: {{@case\(i32 (1|6)\)|@fail}}
; CHECK: }
define void @states() {
entry:
  br label %head
head:
  %state = phi i32 [ 0, %entry ], [ %next, %latch ]
  %low = icmp ult i32 %state, 5
  call void @use(i1 %low)
  switch i32 %state, label %latch [ i32 1, label %one
                                    i32 4, label %four
                                    i32 6, label %six
                                    i32 3, label %fail
                                    i32 9, label %fail ]
one:
  call void @case(i32 1)
  br label %latch
four:
  call void @case(i32 4)
  br label %latch
six:
  call void @case(i32 6)
  br label %latch
latch:
  %last = icmp eq i32 %state, 4
  %step = add i32 %state, 2
  %next = select i1 %last, i32 0, i32 %step
  br label %head
fail:
  %which = phi i32 [ 0, %head ], [ 0, %head ]
  call void @fail()
  unreachable
}
