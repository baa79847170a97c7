using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>What trajectories do not hold of a solver's point, in the user's units: the multipliers, and the auxiliary variables.</summary>
internal sealed unsafe class SavedMultipliers
{
    private readonly int[] auxiliaries;

    /// <summary>The number of scenarios on all ranks.</summary>
    private readonly int total;

    /// <summary>For each scenario: the multipliers of the variables' bounds, those of the rows, then the auxiliary variables.</summary>
    private readonly double[][] values;

    private SavedMultipliers(NlpStructure structure)
    {
        Variables = structure.VariableKeys;
        Rows = structure.RowKeys;
        auxiliaries = Array.ConvertAll(Array.FindAll(structure.Decisions, decision => decision.Key.IsAuxiliary), decision =>
            decision.Index
        );
        values = new double[structure.Spec.Scenarios.Count][];
        total = structure.Spec.ScenarioCount;
    }

    private SavedMultipliers(SavedMultipliers like, double[][] values, int total)
    {
        Variables = like.Variables;
        Rows = like.Rows;
        auxiliaries = like.auxiliaries;
        this.total = total;
        this.values = values;
    }

    public Key[] Variables { get; }

    public Key[] Rows { get; }

    public int Scenarios => values.Length;

    /// <summary>The numbers of each scenario, for a file.</summary>
    public double[][] Numbers => values;

    /// <summary>From the <see cref="Numbers"/> of a structure with the same variables and rows.</summary>
    public static SavedMultipliers Of(NlpStructure structure, double[][] numbers) => new(new(structure), numbers, numbers.Length);

    /// <summary>Reads a point of the scaled program.</summary>
    public static SavedMultipliers Take<T>(NlpStructure structure, Team<T> team, PrimalDual<T> point, ProgramScales programScales)
        where T : unmanaged, ILanes<T>
    {
        var saved = new SavedMultipliers(structure);
        int variables = saved.Variables.Length,
            rows = saved.Rows.Length;
        team.Run(
            [MethodImpl(Jit.Hot)]
            (in group) =>
            {
                for (int lane = 0, g = group.Index; lane < T.Count && g * T.Count + lane < saved.Scenarios; lane++)
                {
                    double[] row = saved.values[g * T.Count + lane] = new double[variables + rows + saved.auxiliaries.Length];
                    for (int i = 0; i < variables; i++)
                        row[i] = Lane.At(ref point.BoundMultipliers[g][i], lane) * programScales.Objective / programScales.Variables[i];
                    for (int i = 0; i < rows; i++)
                        row[variables + i] = Lane.At(ref point.Multipliers[g][i], lane) * programScales.Objective / programScales.Rows[i];
                    for (int i = 0; i < saved.auxiliaries.Length; i++)
                        row[variables + rows + i] =
                            Lane.At(ref point.Variables[g][saved.auxiliaries[i]], lane) * programScales.Variables[saved.auxiliaries[i]];
                }
            }
        );
        return saved;
    }

    /// <summary>Whether another structure has the very same variables and rows.</summary>
    public bool Fits(NlpStructure structure) =>
        structure.Spec.ScenarioCount == total && Key.AreSame(structure.VariableKeys, Variables) && Key.AreSame(structure.RowKeys, Rows);

    /// <summary>
    /// The reverse of <see cref="Take"/>, for whatever another structure of the same scenarios has in common with this one, some time
    /// later.
    /// </summary>
    public void Restore<T>(NlpStructure structure, Team<T> team, PrimalDual<T> point, ProgramScales programScales, double later)
        where T : unmanaged, ILanes<T>
    {
        var variables = Key.Match(Variables, structure.VariableKeys, later);
        var rows = Key.Match(Rows, structure.RowKeys, later);
        point.IsWarm = true;
        point.LacksMultipliers = later == 0 && (rows.Length < structure.Layout.Rows || rows.Length < Rows.Length);
        team.Run(
            [MethodImpl(Jit.Hot)]
            (in group) =>
            {
                for (int lane = 0, g = group.Index; lane < T.Count; lane++)
                {
                    double[] row = values[team.ScenarioOf(g, lane)];
                    foreach (var (from, to) in variables)
                    {
                        Lane.At(ref point.BoundMultipliers[g][to], lane) =
                            row[from] * programScales.Variables[to] / programScales.Objective;
                        if (Variables[from].IsAuxiliary)
                            Lane.At(ref point.Variables[g][to], lane) =
                                row[Variables.Length + Rows.Length + Array.BinarySearch(auxiliaries, from)] / programScales.Variables[to];
                    }

                    foreach (var (from, to) in rows)
                        Lane.At(ref point.Multipliers[g][to], lane) =
                            row[Variables.Length + from] * programScales.Rows[to] / programScales.Objective;
                }
            }
        );
    }

    /// <summary>Those of a single scenario, for each one of a problem.</summary>
    public SavedMultipliers Repeated(ProblemSpec spec) =>
        new(this, [.. Enumerable.Repeat(values[0], spec.Scenarios.Count)], spec.ScenarioCount);

    /// <summary>Those of one scenario, for a problem that has no other.</summary>
    public SavedMultipliers Only(int scenario) => new(this, [values[scenario]], 1);

    public SavedMultipliers Sliced(Slice slice) => new(this, values[slice.Range], total);

    public SavedMultipliers Gathered(Slice slice) => new(this, slice.Gather(values), total);

    public double BoundMultiplier(int scenario, int variable) => values[scenario][variable];

    public double Multiplier(int scenario, int row) => values[scenario][Variables.Length + row];
}
