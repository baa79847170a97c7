using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Structure;

/// <summary>
/// Finds the equations that tie states together, and differentiates them (Pantelides 1988). The initial equations need all those
/// derivatives. Where one choice of independent states serves for all time, as with gears or capacitors in parallel, the others become
/// ordinary unknowns (Mattsson and Söderlind 1993). Any other tie is left to the generator, which needs no such choice.
/// </summary>
internal sealed class Ties
{
    private const double MinPivot = 1e-9;

    private readonly HashSet<Variable> present = [];
    private readonly HashSet<Variable> written;
    private readonly Dictionary<Equation, Equation> derivativeOf = [];
    private readonly Dictionary<Equation, Equation> integralOf = [];
    private readonly Dictionary<Equation, Variable[]> incidence = [];

    public Ties(List<Equation> equations, IEnumerable<Variable> unknowns, FlatModel model)
    {
        foreach (var unknown in unknowns)
            Introduce(unknown);
        foreach (var equation in equations)
            Add(equation);
        written = [.. present];
        CheckBalance(model);

        var matching = new Matching(equation => incidence[equation].Where(IsHighest));
        foreach (var equation in equations)
            for (var highest = Highest(equation); !matching.Add(highest); highest = derivativeOf[highest])
                DifferentiateCrowd(matching, highest);
    }

    /// <summary>The given equations, and then their derivatives.</summary>
    public List<Equation> Equations { get; } = [];

    /// <summary>With the states and all derivatives.</summary>
    public List<Variable> Unknowns { get; } = [];

    /// <summary>The unknowns whose derivatives the source itself has.</summary>
    public IEnumerable<Variable> Differentiated => Unknowns.Where(unknown => unknown.Derivative is { } rate && written.Contains(rate));

    public bool IsWritten(Variable variable) => written.Contains(variable);

    /// <summary>The states that remain, or nothing if no choice is sure to last.</summary>
    public List<Variable>? IndependentStates(Point start)
    {
        HashSet<Variable> dummies = [];
        Equation[] rows = [.. integralOf.Keys.Where(equation => !derivativeOf.ContainsKey(equation))];
        HashSet<Variable> columns = [.. rows.SelectMany(row => incidence[row]).Where(IsHighest)];
        while (rows.Length > 0)
        {
            if (Pivots(rows, columns, start) is not { } chosen)
                return null;
            dummies.UnionWith(chosen);
            rows = [.. rows.Select(row => integralOf[row]).Where(integralOf.ContainsKey)];
            columns = [.. chosen.Select(dummy => dummy.Integral).OfType<Variable>()];
        }
        return Unknowns.FindAll(unknown => !IsHighest(unknown) && !dummies.Contains(unknown.Derivative!));
    }

    /// <summary>Gaussian elimination by columns, which takes each column that is independent of those before it.</summary>
    private List<Variable>? Pivots(Equation[] rows, HashSet<Variable> candidates, Point start)
    {
        var columns = rows.SelectMany(
                (row, index) =>
                    incidence[row]
                        .Where(v => v.Integral is not null && candidates.Contains(v))
                        .Select(v => (Variable: v, Row: index, Slope: row.Residual.By(v)))
            )
            .GroupBy(entry => entry.Variable)
            .Select(column => (Variable: column.Key, Entries: column, Varies: !column.All(entry => entry.Slope.IsConstantInTime())))
            .OrderBy(column => (column.Varies, WishToKeep(column.Variable)))
            .ToArray();

        List<(Variable Variable, int Row, Dictionary<int, double> Entries)> pivots = [];
        bool varies = false;
        foreach (var column in columns.TakeWhile(_ => pivots.Count < rows.Length))
        {
            // Each entry is judged against the terms that it is the sum of, so that units do not matter.
            var entries = column.Entries.ToDictionary(
                entry => entry.Row,
                entry => entry.Slope.IsConstantInTime() ? start.Of(entry.Slope) : Arbitrary(entry.Row, pivots.Count)
            );
            Limits.Spend(0.1 * pivots.Count);
            foreach (var pivot in pivots.Where(pivot => entries.GetValueOrDefault(pivot.Row) != 0))
            {
                double factor = entries[pivot.Row] / pivot.Entries[pivot.Row];
                Limits.Spend(pivot.Entries.Count);
                foreach (var (row, value) in pivot.Entries)
                    entries[row] =
                        entries.GetValueOrDefault(row) - factor * value is var rest && Math.Abs(rest) > MinPivot * Math.Abs(factor * value)
                            ? rest
                            : 0;
            }
            entries = entries.Where(entry => entry.Value != 0).ToDictionary();
            if (entries.Count == 0)
                continue;
            pivots.Add((column.Variable, entries.MaxBy(entry => Math.Abs(entry.Value)).Key, entries));
            varies |= column.Varies;
        }

        // A column that varies may vanish later. Then only another one that varies could take its place.
        bool hasRival =
            varies
            && columns.Count(column => column.Varies)
                > pivots.Count(pivot => Array.Exists(columns, c => c.Varies && c.Variable == pivot.Variable));
        return pivots.Count < rows.Length || hasRival ? null : pivots.ConvertAll(pivot => pivot.Variable);
    }

    /// <summary>Stands for an entry that varies, and is in no simple ratio to any other.</summary>
    private static double Arbitrary(int row, int column) => 2 + Math.Sin(1 + row * (column + Math.E) + column);

    /// <summary>How much the source wants the integral of this derivative as a state.</summary>
    private (int, bool, bool, bool, bool) WishToKeep(Variable rate)
    {
        var state = rate.Integral!;
        return (state.StateSelect, state.Integral is null, written.Contains(rate), state.Fixed == true, state.HasOwnStart);
    }

    private bool IsHighest(Variable variable) => variable.Derivative is null || !present.Contains(variable.Derivative);

    private Equation Highest(Equation equation) => derivativeOf.TryGetValue(equation, out var higher) ? Highest(higher) : equation;

    private void Introduce(Variable variable)
    {
        if (variable.Integral is { } integral)
            Introduce(integral);
        if (present.Add(variable))
            Unknowns.Add(variable);
    }

    private void Add(Equation equation)
    {
        foreach (var variable in equation.Variables)
        {
            if (variable.Role == Role.Unknown)
                Introduce(variable);
            else if (variable.Integral is { } given)
                throw new ImportException(
                    equation.At,
                    $"This needs the derivative of {given}, which is given from outside and may jump. Make its rate the input."
                );
        }
        Equations.Add(equation);
        incidence[equation] = Array.FindAll(Matching.Determinable(equation), variable => variable.Role == Role.Unknown);
    }

    private void DifferentiateCrowd(Matching matching, Equation unmatched)
    {
        Variable[] crowd = [.. matching.Visited];
        foreach (var variable in crowd)
            Introduce(variable.Differentiated());
        foreach (var equation in crowd.Select(variable => matching.EquationOf[variable]).Append(unmatched))
        {
            var derivative = equation.Map(Calculus.ByTime);
            (derivativeOf[equation], integralOf[derivative]) = (derivative, equation);
            Add(derivative);
        }
        foreach (var variable in crowd)
        {
            matching.EquationOf.Remove(variable, out var equation);
            matching.EquationOf[variable.Derivative!] = derivativeOf[equation!];
        }
    }

    /// <summary>Differentiating ends only if each equation has a variable of its own. A state and its derivatives are one.</summary>
    private void CheckBalance(FlatModel model)
    {
        static Variable Root(Variable variable) => variable.Integral is { } integral ? Root(integral) : variable;
        var matching = new Matching(equation => incidence[equation].Select(Root));
        Equation[] spare = [.. Equations.Where(equation => !matching.Add(equation))];
        Variable[] open = [.. Unknowns.Where(unknown => unknown.Integral is null && !matching.EquationOf.ContainsKey(unknown))];
        string undetermined = $"No equation is left to determine {Variable.List(open)}.";
        if (spare is [var first, ..])
            throw new ImportException(
                first.At,
                $"This equation is one too many: the others determine its variables. {(open is [] ? "" : undetermined)}".TrimEnd()
            );
        if (open is [var unknown, ..])
            throw new ImportException(unknown.At, $"{model.Name} has too few equations. {undetermined}");
    }
}
