" Syntax highlighting for ddec's models; see dde(5).
if exists("b:current_syntax")
  finish
endif

" A statement word is special only where that statement can start.
syntax match ddeStatement /\v(^|;)\s*\zs(param|let|history|init|guess|output|at|every|when)>(\s*['=])@!/
syntax match ddeState /\v(^|;)\s*\zs\k+\ze(\[[^]]*\])?(\(t\))?(['′]|\/dt>)/
syntax keyword ddeOperator and or not for in from
syntax keyword ddeConstant t pi inf
syntax match ddeFunction /\v<(if|sum|integral|table|exp|log|ln|log10|sqrt|abs|sign|min|max)\ze\s*\(/
syntax match ddeFunction /\v<(floor|ceil|mod|heaviside|a?(sin|cos|tan)|atan2)\ze\s*\(/
syntax match ddeFunction /\v<(sinh|cosh|tanh|erf|gamma)\ze\s*\(/
syntax match ddeNumber /\v(<\d+(\.\.@!\d*)?|\.@<!\.\d+)([eE][-+]?\d+)?/
syntax match ddeString /"[^"]*"/
syntax match ddeComment /#.*/ contains=@Spell

highlight default link ddeStatement Statement
highlight default link ddeState Identifier
highlight default link ddeOperator Operator
highlight default link ddeConstant Constant
highlight default link ddeFunction Function
highlight default link ddeNumber Number
highlight default link ddeString String
highlight default link ddeComment Comment

let b:current_syntax = "dde"
