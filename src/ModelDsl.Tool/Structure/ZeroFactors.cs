using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Structure;

/// <summary>A parameter of zero can take a variable out of an equation, as a coil without inductance has no state.</summary>
internal static class ZeroFactors
{
    /// <summary>The variables that the equation can determine at the parameters' present values.</summary>
    public static Variable[] Effective(Equation equation) =>
        [.. Matching.Determinable(equation).Except(Hidden(equation).Select(h => h.Variable))];

    /// <summary>Makes such parameters constant where the structure of the model depends on them, and writes their zeros in.</summary>
    public static List<Equation> Apply(List<Equation> equations)
    {
        equations = equations.ConvertAll(equation => Without(equation, variable => variable.Integral is not null));

        HashSet<Variable?> states =
        [
            .. equations.SelectMany(equation => equation.Residual.Variables()).Select(variable => variable.Integral),
        ];
        bool IsUnknown(Variable variable) => variable.Role == Role.Unknown && !states.Contains(variable);
        var effective = equations.ToDictionary(equation => equation, equation => Array.FindAll(Effective(equation), IsUnknown));
        var matching = new Matching(equation => effective[equation]);
        HashSet<Equation> crowded = [];
        foreach (var equation in equations.Where(equation => !matching.Add(equation)))
            crowded.UnionWith(matching.Visited.Select(variable => matching.EquationOf[variable]).Append(equation));
        return equations.ConvertAll(equation => crowded.Contains(equation) ? Without(equation, IsUnknown) : equation);
    }

    private static Equation Without(Equation equation, Func<Variable, bool> matters)
    {
        foreach (var (variable, slope) in Hidden(equation).Where(hidden => matters(hidden.Variable)).ToArray())
        {
            foreach (var zero in slope.Variables().Where(IsZero).DefaultIfEmpty())
                (zero is null ? slope : zero).Freeze();
            var written = equation.Map(side => side.Replace(factor => factor.Role == Role.Constant && IsZero(factor) ? (Expr)0 : null));
            if (written.Residual.Variables().Contains(variable))
                slope.Freeze();
            equation = written.Map(side => side.Replace(other => other == variable ? (Expr)0 : null));
        }
        return equation;
    }

    private static bool IsZero(Variable variable) => variable.Binding?.Literal()?.Is(0) == true;

    private static IEnumerable<(Variable Variable, Expr Slope)> Hidden(Equation equation)
    {
        if (equation.IsDiscrete || !equation.Residual.Nodes().Exists(node => node.Op == Op.If || (node.Variable is { } v && IsZero(v))))
            yield break;
        foreach (var variable in Matching.Determinable(equation).Where(variable => variable.Role == Role.Unknown))
            if (equation.Residual.LinearIn(variable) is var (slope, _) && slope.Literal()?.Is(0) == true)
                yield return (variable, slope);
    }
}
