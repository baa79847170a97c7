using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>What paths do not hold of a solver's point, in the user's units: the multipliers, and the auxiliary variables.</summary>
internal sealed unsafe class Snapshot
{
    private readonly int[] auxiliaries;

    /// <summary>The number of scenarios on all ranks.</summary>
    private readonly int total;

    /// <summary>For each scenario: the multipliers of the variables' bounds, those of the rows, then the auxiliary variables.</summary>
    private readonly double[][] values;

    private Snapshot(Transcript transcript)
    {
        (Variables, Rows) = ([.. transcript.Decisions.Select(decision => decision.Key)], [.. transcript.Rows.Select(row => row.Key)]);
        auxiliaries = [.. transcript.Decisions.Where(decision => decision.Key.IsAuxiliary).Select(decision => decision.Index)];
        (values, total) = (new double[transcript.Spec.Scenarios.Count][], transcript.Spec.ScenarioCount);
    }

    private Snapshot(Snapshot like, double[][] values) => (Variables, Rows, auxiliaries, total, this.values) = (like.Variables, like.Rows, like.auxiliaries, like.total, values);

    public Key[] Variables { get; }

    public Key[] Rows { get; }

    public int Scenarios => values.Length;

    /// <summary>Reads a point of the scaled program.</summary>
    public static Snapshot Take<T>(Transcript transcript, Team<T> team, PrimalDual<T> point, ProgramScales scales) where T : unmanaged, ILanes<T>
    {
        var snapshot = new Snapshot(transcript);
        int variables = snapshot.Variables.Length, rows = snapshot.Rows.Length;
        team.Run([MethodImpl(Jit.Hot)] (in group) =>
        {
            for (int lane = 0, g = group.Index; lane < T.Count && g * T.Count + lane < snapshot.Scenarios; lane++)
            {
                double[] row = snapshot.values[g * T.Count + lane] = new double[variables + rows + snapshot.auxiliaries.Length];
                for (int i = 0; i < variables; i++) row[i] = Lane.At(ref point.BoundMultipliers[g][i], lane) * scales.Objective / scales.Variables[i];
                for (int i = 0; i < rows; i++) row[variables + i] = Lane.At(ref point.Multipliers[g][i], lane) * scales.Objective / scales.Rows[i];
                for (int i = 0; i < snapshot.auxiliaries.Length; i++) row[variables + rows + i] = Lane.At(ref point.Variables[g][snapshot.auxiliaries[i]], lane) * scales.Variables[snapshot.auxiliaries[i]];
            }
        });
        return snapshot;
    }

    /// <summary>Whether another transcript has the very same variables and rows.</summary>
    public bool Fits(Transcript transcript) => transcript.Spec.ScenarioCount == total
        && transcript.Decisions.Select(decision => decision.Key).SequenceEqual(Variables) && transcript.Rows.Select(row => row.Key).SequenceEqual(Rows);

    /// <summary>The reverse of <see cref="Take"/>, for whatever another transcript of the same scenarios has in common with this one, some time later.</summary>
    public void Restore<T>(Transcript transcript, Team<T> team, PrimalDual<T> point, ProgramScales scales, double later) where T : unmanaged, ILanes<T>
    {
        var variables = Key.Match(Variables, transcript.Decisions.Select(decision => decision.Key), later);
        var rows = Key.Match(Rows, transcript.Rows.Select(row => row.Key), later);
        (point.IsWarm, point.LacksMultipliers) = (true, later == 0 && !Fits(transcript));
        team.Run([MethodImpl(Jit.Hot)] (in group) =>
        {
            for (int lane = 0, g = group.Index; lane < T.Count; lane++)
            {
                double[] row = values[team.ScenarioOf(g, lane)];
                foreach (var (from, to) in variables)
                {
                    Lane.At(ref point.BoundMultipliers[g][to], lane) = row[from] * scales.Variables[to] / scales.Objective;
                    if (Variables[from].IsAuxiliary) Lane.At(ref point.Variables[g][to], lane) = row[Variables.Length + Rows.Length + Array.BinarySearch(auxiliaries, from)] / scales.Variables[to];
                }

                foreach (var (from, to) in rows) Lane.At(ref point.Multipliers[g][to], lane) = row[Variables.Length + from] * scales.Rows[to] / scales.Objective;
            }
        });
    }

    public Snapshot Sliced(Slice slice) => new(this, values[slice.Range]);

    public Snapshot Gathered(Slice slice) => new(this, slice.Gather(values));

    public double BoundMultiplier(int scenario, int variable) => values[scenario][variable];

    public double Multiplier(int scenario, int row) => values[scenario][Variables.Length + row];
}
