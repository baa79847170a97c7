using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp;

/// <summary>Variables whose weighted mean over the scenarios is zero. A row that has one added to it limits only its own mean.</summary>
/// <remarks>
/// They are the counterpart of shared variables. The start and every step are balanced, so the condition has no residual. Its multiplier
/// adds a multiple of the weights to the gradient, and is removed from that by the same projection.
/// </remarks>
internal sealed unsafe class Balances<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Team<T> team;
    private readonly T* weights;
    private readonly double[] shifts;
    private readonly Pass<T> weigh;
    private readonly Pass<T> shift;
    private Slabs<T> vectors;

    private Balances(int[] variables, double[] scenarioWeights, Team<T> team, Arena arena)
    {
        Variables = variables;
        this.team = team;
        weights = arena.Allocate<T>(team.Groups);
        for (int lane = 0; lane < team.Groups * T.Count; lane++)
            ((double*)weights)[lane] = scenarioWeights[Math.Min(lane, scenarioWeights.Length - 1)] * team.Scenarios;
        shifts = new double[variables.Length];
        weigh = Weigh;
        shift = Shift;
        team.Reserve(variables.Length + 1);
    }

    public int[] Variables { get; }

    /// <summary>Null for a program that has none.</summary>
    public static Balances<T>? Of(IBlockProgram<T> program, Team<T> team, Arena arena) =>
        program.Layout.Balanced.Length == 0 ? null : new(program.Layout.Balanced, program.Facts!.Weights!, team, arena);

    /// <summary>They have a mean of 1.</summary>
    public T WeightsOf(int group) => weights[group];

    /// <summary>Takes the multiple of the weights out of each balanced entry of some vectors. Returns the largest that remains.</summary>
    public double Project(Slabs<T> vectors)
    {
        this.vectors = vectors;
        team.Run(weigh, Variables.Length + 1);
        for (int j = 0; j < shifts.Length; j++)
            shifts[j] = team.Sums[j] / team.Sums[^1];
        team.Run(shift, maxima: 1);
        return team.Maxima[0];
    }

    [MethodImpl(Jit.Hot)]
    private void Weigh(in Group<T> group)
    {
        T weight = weights[group.Index];
        for (int j = 0; j < Variables.Length; j++)
            group.Add(j, weight * vectors[group.Index][Variables[j]]);
        group.Add(Variables.Length, weight * weight);
    }

    [MethodImpl(Jit.Hot)]
    private void Shift(in Group<T> group)
    {
        for (int j = 0; j < Variables.Length; j++)
            group.Raise(0, T.Abs(vectors[group.Index][Variables[j]] -= T.Broadcast(shifts[j]) * weights[group.Index]));
    }
}
