#!/bin/sh
# Writes every part of body.tex into the current folder. The argument is the width of a line, in cm.
set -eu
width=$1
model=example1.lp

part() {
    file=$1
    shift
    minimaxlp "$@" --width "$width" --label "$file" -o "$file.tex"
}

part l1 derive --penalty l1 --fragment
square='delta*(Abs(d) + btilde)**2'
# A refuted statement has the exit status 1.
part cross-term prove "$square == delta*(d**2 + btilde**2)" --assume 'delta > 0' --assume 'btilde > 0' --fragment || [ $? = 1 ]
worst='Max((d + btilde)**2, (d - btilde)**2) == (Abs(d) + btilde)**2'
part worst-square prove "$worst" --assume 'btilde > 0' --part theorem
part worst-square-proof prove "$worst" --assume 'btilde > 0' --part proof
part squared-loss derive --penalty squared --part loss
part squared-theorem derive --penalty squared --part theorem --plot squared.pdf
part squared-proof derive --penalty squared --part proof
part mean-squared derive --penalty mean-squared --part rule

for name in program dual standard-form pivots prices tolerance rule plan; do
    part "$name" derive "$model" --radius 45% --penalty l1 --weights 5,1 --pivots --part "$name"
done
part tolerance-formula formulas "$model" --part tolerance
part wide-plan derive "$model" --radius 12000,1000 --penalty l1 --weights 2,1 --part plan
minimaxlp plan "$model" --radius 45% --penalty l1 --weights 5,1 --plot plan.pdf -o plan.txt

# The words around these parts are in policy.tex, which lies beside this script.
cp "$(dirname "$0")/policy.tex" .
policy() {
    file=$1
    weight=$2
    shift 2
    part "$file" formulas "$model" --radius A=btilde,B=0 --weights "$weight" \
        --assume "$weight > 0" --assume '0 < btilde < 6000' "$@"
}
policy policy-l1 p --penalty l1 --part theorem
policy policy-squared delta --penalty squared --part theorem --plot policy.pdf
policy policy-statics delta --penalty squared --statics --part statics

for name in definition value solution; do
    part "fuzzy-$name" fuzzy "$model" --radius 45% --part "$name"
done
part fuzzy-levels fuzzy "$model" --radius 45% --levels 0.6,0.8,1 --penalty l1 --weights 5,1 --part levels
