using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Numerics;

namespace ModelDsl.Solving;

/// <summary>Back-solves with an NLP instance's factored Newton system, for right sides that are set entry by entry.</summary>
internal sealed unsafe class BackSolver<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Team<T> team;
    private readonly int firstShared;
    private readonly int variables;

    public BackSolver(NlpInstance<T> nlp)
    {
        team = nlp.Team;
        System = nlp.Solver.System;
        firstShared = nlp.Structure.Layout.FirstShared;
        variables = nlp.Structure.Layout.Variables;
        FirstRow = nlp.Solver.Iterate.Form.Primals;
        Length = FirstRow + nlp.Structure.Layout.Rows;
    }

    public KktSystem<T> System { get; }

    /// <summary>The place of the rows in a right side, behind the variables and the slacks.</summary>
    public int FirstRow { get; }

    public int Length { get; }

    [MethodImpl(Jit.Inline)]
    public static ref double At(Slabs<T> vector, int scenario, int index) =>
        ref Lane.At(ref vector[scenario / T.Count][index], scenario % T.Count);

    public bool IsShared(int index) => index >= firstShared && index < variables;

    public void Clear()
    {
        for (int group = 0; group < team.Groups; group++)
            new Span<T>(System.RightSide[group], Length).Clear();
    }

    /// <summary>Sets the right side whose solution is the column of the inverse for one scenario's variable, or for a shared one.</summary>
    /// <remarks>Without a scenario, it is the sum of the columns of all.</remarks>
    public void PoseColumn(int? scenario, int index)
    {
        Clear();
        for (int lane = 0; lane < team.Groups * T.Count; lane++)
            At(System.RightSide, lane, index) =
                IsShared(index) ? 1.0 / team.Scenarios
                : scenario is null || Math.Min(lane, team.Scenarios - 1) == scenario ? 1
                : 0;
    }

    /// <summary>target += factor * source, in every group.</summary>
    [MethodImpl(Jit.Hot)]
    public void Add(Slabs<T> target, double factor, Slabs<T> source, int count)
    {
        for (int group = 0; group < team.Groups; group++)
            Vectors.AddScaled(target[group], T.Broadcast(factor), source[group], count);
    }

    public void Copy(Slabs<T> target, Slabs<T> source, int count)
    {
        for (int group = 0; group < team.Groups; group++)
            new Span<T>(source[group], count).CopyTo(new Span<T>(target[group], count));
    }
}
