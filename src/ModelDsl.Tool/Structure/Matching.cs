using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Structure;

/// <summary>Pairs equations with the unknowns that they determine, by augmenting paths. Equations count by identity.</summary>
internal sealed class Matching(Func<Equation, IEnumerable<Variable>> candidates)
{
    public Dictionary<Variable, Equation> EquationOf { get; } = [];

    /// <summary>The unknowns that the last search has visited. After a failure, their equations and the new one crowd on them.</summary>
    public HashSet<Variable> Visited { get; private set; } = [];

    /// <summary>The variables that an equation could be solved for, whether they are known or not.</summary>
    public static Variable[] Determinable(Equation equation) =>
        equation.IsDiscrete
            ? [.. new[] { equation.Left.Variable, equation.Right.Variable }.OfType<Variable>().Where(side => side.Sort != Sort.Real)]
            : [.. equation.Residual.Variables(Calculus.IsStepwise).Where(variable => variable.Sort == Sort.Real)];

    public bool Add(Equation equation)
    {
        Visited = [];
        return Augment(equation);
    }

    private bool Augment(Equation equation)
    {
        Variable[] unknowns = [.. candidates(equation)];
        Limits.Spend(1 + unknowns.Length);
        var found = Array.Find(unknowns, unknown => !EquationOf.ContainsKey(unknown))
            ?? Array.Find(unknowns, unknown => Visited.Add(unknown) && Augment(EquationOf[unknown]));
        if (found is not null)
            EquationOf[found] = equation;
        return found is not null;
    }
}
