using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Structure;

/// <summary>Removes the equations that only say <c>a = b</c>, <c>a = -b</c> or <c>a = 3</c>. Connections make most of them.</summary>
internal sealed class Aliases
{
    // Each pass uses what the one before has found. What remains after the last is merely sorted like any other equation.
    private const int MaxPasses = 20;

    private readonly Dictionary<Variable, Expr> replacements = [];
    private Func<Expr, Expr> resolve = expr => expr;

    public IEnumerable<Variable> Removed => replacements.Keys;

    public Expr Resolve(Expr expr) => resolve(expr);

    /// <summary>Returns the equations that remain, in the variables that remain.</summary>
    public List<Equation> Remove(List<Equation> equations)
    {
        for (int pass = 0, before = -1; pass < MaxPasses && replacements.Count > before; pass++)
        {
            before = replacements.Count;
            HashSet<Variable> differentiated =
            [
                .. equations.SelectMany(e => e.Residual.Variables()).Select(v => v.Integral).OfType<Variable>(),
            ];
            equations = equations.FindAll(equation => !TryRemove(equation, differentiated));
            resolve = Rewriting.Rewriter(node => node.Variable is { } variable ? Replacement(variable) : null);
            equations = equations.ConvertAll(equation => equation.Map(resolve));
        }
        foreach (var alias in replacements.Keys.ToArray())
            PassAttributesOn(alias);
        return equations;
    }

    private Expr Replacement(Variable variable) =>
        variable.Integral is { } integral ? Replacement(integral).ByTime()
        : replacements.TryGetValue(variable, out var other) ? replacements[variable] = other.Replace(Replacement)
        : variable;

    private bool TryRemove(Equation equation, HashSet<Variable> differentiated)
    {
        if (equation.IsDiscrete)
            return equation is { Left.Variable: { Role: Role.Unknown } defined, Right: { IsLiteral: true } or { Op: Op.Variable } }
                && equation.Right.Replace(Replacement) is var value
                && value.Variable != defined
                && !replacements.ContainsKey(defined)
                && replacements.TryAdd(defined, value);

        var terms = equation.Residual.Terms().Take(3).ToArray();
        if (terms.Length > 2 || !Array.TrueForAll(terms, term => term.Term.Op is Op.Variable or Op.Number))
            return false;
        terms = [.. terms.SelectMany(term => (term.Factor * term.Term.Replace(Replacement)).Terms())];
        var (factor, removed) = terms
            .Where(term => term.Term.Variable is { Role: Role.Unknown, Sort: Sort.Real, Integral: null })
            .OrderBy(term => Worth(term.Term.Variable!, differentiated))
            .FirstOrDefault();
        if (removed is null || terms.Count(term => term.Term == removed) > 1)
            return false;

        var rest = Expr.Sum([.. terms.Where(term => term.Term != removed).Select(term => -term.Factor / factor * term.Term)]);
        var kept = (rest.Op == Op.Negate ? rest[0] : rest).Variable;
        if (!rest.IsLiteral && kept is not { Integral: null, Sort: Sort.Real })
            return false;
        if (kept is not null && differentiated.Contains(removed.Variable!))
            differentiated.Add(kept);
        replacements[removed.Variable!] = rest;
        return true;
    }

    /// <summary>Of two equal variables, the one stays that a reader would look for.</summary>
    private static (int, bool, bool, bool, int) Worth(Variable variable, HashSet<Variable> differentiated) =>
        (
            Math.Max(variable.StateSelect, Variable.NoPreference),
            variable.Fixed == true && variable.Derivative is not null,
            differentiated.Contains(variable) && variable.Derivative is not null,
            variable.HasOwnStart,
            -variable.Name.AsSpan().Count('.')
        );

    /// <summary>What the source says of an alias is true of the variable that stays.</summary>
    private void PassAttributesOn(Variable alias)
    {
        var value = Resolve(alias);
        double sign = value.Op == Op.Negate ? -1 : 1;
        if ((sign * value).Variable is not { Role: Role.Unknown or Role.Input, Sort: Sort.Real } kept)
            return;
        if (alias.Start is { } start && (kept.Start is null || (alias.HasOwnStart && !kept.HasOwnStart)) && kept.Role != Role.Input)
            (kept.Start, kept.HasOwnStart) = (sign * start, alias.HasOwnStart);
        if (alias.Guess is { } guess)
            kept.Guess ??= sign * guess;
        kept.Nominal ??= alias.Nominal;
        kept.Free ??= kept.Role == Role.Unknown ? alias.Free : null;
        kept.Unit = kept.Unit == "" ? alias.Unit : kept.Unit;

        var (min, max) = sign > 0 ? (alias.Min, alias.Max) : (alias.Max, alias.Min);
        if (min is not null)
            kept.Min = kept.Min is null ? sign * min : Expr.Function("Max", kept.Min, sign * min);
        if (max is not null)
            kept.Max = kept.Max is null ? sign * max : Expr.Function("Min", kept.Max, sign * max);
        (alias.Min, alias.Max) = (null, null);
    }
}
