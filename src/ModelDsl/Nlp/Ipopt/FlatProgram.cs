using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Ipopt;

/// <summary>
/// A block program as one sparse program: each scenario's own variables in turn, then the shared ones once.
/// A row that is the same in every scenario stands once too. The objective is the sum across scenarios.
/// </summary>
internal sealed unsafe class FlatProgram<T> : ISparseProgram
    where T : unmanaged, ILanes<T>
{
    private readonly IBlockProgram<T> program;
    private readonly Team<T> team;
    private readonly BlockLayout layout;
    private readonly int scenarios;

    /// <summary>The place of each row among a scenario's own rows or, as its complement, among the common ones.</summary>
    private readonly int[] rowPlaces;
    private readonly int ownRows;
    private readonly Entry[] gradient;
    private readonly (int Scenario, Entry Entry)[] slopes;
    private readonly Entry[] curvatures;
    private readonly Slabs<T> variables;
    private readonly Slabs<T> multipliers;
    private readonly Slabs<T> rows;
    private readonly Slabs<T> jacobian;
    private readonly Slabs<T> hessian;
    private double objective;

    /// <summary>The order of the derivatives that are known at the current point; -1 if not even the values are.</summary>
    private int known = -1;

    public FlatProgram(IBlockProgram<T> program, Team<T> team, Arena arena)
    {
        this.program = program;
        this.team = team;
        layout = program.Layout;
        scenarios = team.Scenarios;
        var pattern = program.Pattern();
        rowPlaces = new int[layout.Rows];
        int commonRows = 0;
        for (int row = 0; row < layout.Rows; row++)
            rowPlaces[row] = pattern.CommonRows[row] ? ~commonRows++ : ownRows++;
        var bounds = new Bounds[scenarios * layout.FirstShared + layout.Shared];
        var rowBounds = new Bounds[scenarios * ownRows + commonRows];
        ForAll(layout.Variables, (scenario, i) => bounds[VariableOf(scenario, i)] = program.VariableBounds[i]);
        ForAll(layout.Rows, (scenario, row) => rowBounds[RowOf(scenario, row)] = program.RowBounds[row]);
        Lower = [.. bounds.Select(bounds => bounds.Lower)];
        Upper = [.. bounds.Select(bounds => bounds.Upper)];
        RowLower = [.. rowBounds.Select(bounds => bounds.Lower)];
        RowUpper = [.. rowBounds.Select(bounds => bounds.Upper)];

        // The entry after the stored ones is the -1 of every defect.
        var next = layout.Stages.SelectMany(stage =>
            Enumerable.Range(0, stage.Defects).Select(i => new Entry(stage.FirstRow + i, stage.FirstNext + i, layout.Lengths.Jacobian))
        );
        Entry[] entries = [.. layout.Jacobian.Where(entry => pattern.Jacobian[entry.Index]), .. next];
        gradient = [.. entries.Where(entry => entry.Row == BlockLayout.Objective)];
        slopes =
        [
            .. Enumerable
                .Range(0, scenarios)
                .SelectMany(scenario =>
                    entries.Where(entry => entry.Row >= 0 && Stands(scenario, entry.Row)).Select(entry => (scenario, entry))
                ),
        ];
        curvatures = [.. layout.Hessian.Where(entry => pattern.Hessian[entry.Index])];
        JacobianPattern = (
            [.. slopes.Select(slope => RowOf(slope.Scenario, slope.Entry.Row))],
            [.. slopes.Select(slope => VariableOf(slope.Scenario, slope.Entry.Column))]
        );
        HessianPattern = (new int[scenarios * curvatures.Length], new int[scenarios * curvatures.Length]);
        ForAll(curvatures.Length, (scenario, i) =>
        {
            int first = VariableOf(scenario, curvatures[i].Row),
                second = VariableOf(scenario, curvatures[i].Column),
                at = scenario * curvatures.Length + i;
            HessianPattern.Rows[at] = Math.Max(first, second);
            HessianPattern.Columns[at] = Math.Min(first, second);
        });

        variables = arena.Slabs<T>(team.Groups, layout.Variables);
        multipliers = arena.Slabs<T>(team.Groups, layout.Rows);
        rows = arena.Slabs<T>(team.Groups, layout.Rows);
        jacobian = arena.Slabs<T>(team.Groups, layout.Lengths.Jacobian + 1);
        hessian = arena.Slabs<T>(team.Groups, layout.Lengths.Hessian);
        for (int group = 0; group < team.Groups; group++)
            jacobian[group][layout.Lengths.Jacobian] = T.Broadcast(-1);
    }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public double[] RowLower { get; }

    public double[] RowUpper { get; }

    public (int[] Rows, int[] Columns) JacobianPattern { get; }

    public (int[] Rows, int[] Columns) HessianPattern { get; }

    public void MoveTo(ReadOnlySpan<double> point)
    {
        SpreadVariables(point, variables, summed: false);
        known = -1;
    }

    public double Objective()
    {
        Know(0);
        return objective;
    }

    [MethodImpl(Jit.Hot)]
    public void Gradient(Span<double> values)
    {
        Know(1);
        values.Clear();
        for (int scenario = 0; scenario < scenarios; scenario++)
            foreach (var entry in gradient)
                values[VariableOf(scenario, entry.Column)] += At(jacobian, scenario, entry.Index);
    }

    public void Rows(Span<double> values)
    {
        Know(0);
        CollectRows(rows, values, summed: false);
    }

    [MethodImpl(Jit.Hot)]
    public void Jacobian(Span<double> entries)
    {
        Know(1);
        for (int i = 0; i < slopes.Length; i++)
            entries[i] = At(jacobian, slopes[i].Scenario, slopes[i].Entry.Index);
    }

    [MethodImpl(Jit.Hot)]
    public void Hessian(double objectiveFactor, ReadOnlySpan<double> weights, Span<double> entries)
    {
        SpreadMultipliers(weights, multipliers);
        Evaluate(2, objectiveFactor);
        for (int scenario = 0, i = 0; scenario < scenarios; scenario++)
            foreach (var entry in curvatures)
                entries[i++] = At(hessian, scenario, entry.Index);
    }

    /// <summary>Hands each scenario its variables, or with <paramref name="summed"/> its share of their multipliers.</summary>
    [MethodImpl(Jit.Hot)]
    public void SpreadVariables(ReadOnlySpan<double> flat, Slabs<T> groups, bool summed)
    {
        for (int lane = 0; lane < team.Groups * T.Count; lane++)
        {
            for (int i = 0; i < layout.Variables; i++)
                At(groups, lane, i) =
                    flat[VariableOf(Math.Min(lane, scenarios - 1), i)] / (summed && i >= layout.FirstShared ? scenarios : 1);
        }
    }

    [MethodImpl(Jit.Hot)]
    public void SpreadMultipliers(ReadOnlySpan<double> flat, Slabs<T> groups)
    {
        for (int lane = 0; lane < team.Groups * T.Count; lane++)
        for (int row = 0; row < layout.Rows; row++)
            At(groups, lane, row) = flat[RowOf(Math.Min(lane, scenarios - 1), row)] / (rowPlaces[row] < 0 ? scenarios : 1);
    }

    public double[] CollectVariables(Slabs<T> groups, bool summed)
    {
        var flat = new double[Lower.Length];
        ForAll(layout.Variables, (scenario, i) =>
            flat[VariableOf(scenario, i)] = At(groups, scenario, i) + (summed ? flat[VariableOf(scenario, i)] : 0)
        );
        return flat;
    }

    [MethodImpl(Jit.Hot)]
    public void CollectRows(Slabs<T> groups, Span<double> flat, bool summed)
    {
        for (int scenario = 0; scenario < scenarios; scenario++)
        for (int row = 0; row < layout.Rows; row++)
            flat[RowOf(scenario, row)] = At(groups, scenario, row) + (summed ? flat[RowOf(scenario, row)] : 0);
    }

    [MethodImpl(Jit.Inline)]
    private static ref double At(Slabs<T> groups, int scenario, int index) =>
        ref Lane.At(ref groups[scenario / T.Count][index], scenario % T.Count);

    private bool Stands(int scenario, int row) => rowPlaces[row] >= 0 || scenario == 0;

    [MethodImpl(Jit.Inline)]
    private int VariableOf(int scenario, int variable) =>
        (variable < layout.FirstShared ? scenario : scenarios - 1) * layout.FirstShared + variable;

    [MethodImpl(Jit.Inline)]
    private int RowOf(int scenario, int row) =>
        rowPlaces[row] >= 0 ? scenario * ownRows + rowPlaces[row] : scenarios * ownRows + ~rowPlaces[row];

    private void ForAll(int count, Action<int, int> action)
    {
        for (int scenario = 0; scenario < scenarios; scenario++)
        for (int i = 0; i < count; i++)
            action(scenario, i);
    }

    private void Know(int order)
    {
        if (known < order)
            Evaluate(order, 1);
    }

    private void Evaluate(int order, double objectiveFactor)
    {
        team.Run(
            (in group) =>
            {
                int g = group.Index;
                group.Add(
                    0,
                    order == 0
                        ? program.Evaluate(group.Worker, g, variables[g], rows[g])
                        : program.Differentiate(
                            group.Worker,
                            g,
                            variables[g],
                            objectiveFactor,
                            multipliers[g],
                            rows[g],
                            jacobian[g],
                            order == 2 ? hessian[g] : null
                        )
                );
            },
            sums: 1
        );
        objective = team.Sums[0];
        known = order;
    }
}
