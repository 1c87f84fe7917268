; The pass joins each optimising pipeline once, after the last inliner and before the vectoriser.
; RUN: for pipeline in 'default<O'{1,2,3,s,z}'>' 'thinlto<O2>' 'lto<O2>' 'lto-pre-link<O2>' 'thinlto-pre-link<O2>'; do \
; RUN:   %opt -passes="$pipeline" -print-pipeline-passes -disable-output %s | FileCheck %s || exit; \
; RUN: done
; RUN: %opt -passes='default<O0>' -print-pipeline-passes -disable-output %s | not grep octalias

; CHECK-NOT: {{octalias[^-]|loop-vectorize}}
; CHECK: {{octalias[^-]}}
; CHECK-NOT: {{octalias[^-]|inline}}

; Its scopes go behind the vectoriser.
; RUN: for pipeline in 'default<O'{1,2,3,s,z}'>' 'thinlto<O2>' 'lto<O2>'; do \
; RUN:   %opt -passes="$pipeline" -print-pipeline-passes -disable-output %s \
; RUN:     | grep -q 'octalias,.*loop-vectorize.*octalias-drop-scopes' || exit; \
; RUN: done
