; An invariant is checked in each iteration, and a failure prints it with its values.
; RUN: %opt -passes='octalias<verify>' %s -S | %plain-clang -w -x ir - -o %t
; RUN: %t
; RUN: not --crash %t broken 2>&1 | FileCheck %s

; CHECK: octalias: wrong claim at {{.*}} in main: {{.*}}i
; CHECK: i = {{-?[0-9]+}}
define i32 @main(i32 %argc) {
entry:
  %alone = icmp eq i32 %argc, 1
  call void @llvm.assume(i1 %alone)
  br label %loop
loop:
  %i = phi i32 [ %argc, %entry ], [ %next, %loop ]
  %next = add i32 %i, 4
  %more = icmp slt i32 %next, 100
  br i1 %more, label %loop, label %done
done:
  ret i32 0
}
