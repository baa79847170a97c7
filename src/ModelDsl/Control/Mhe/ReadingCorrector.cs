using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Solving;

namespace ModelDsl.Control;

/// <summary>
/// Corrects a window that was solved with predicted readings at its last node for the true ones, by a back-solve (Biegler's advanced-step
/// estimation). A reading enters only the gradient of its square, and linearly.
/// </summary>
internal sealed unsafe class ReadingCorrector<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A scaled variable may pass its bound by this much.</summary>
    private const double Negligible = 1e-7;

    private readonly NlpInstance<T> nlp;
    private readonly BackSolver<T> solver;
    private readonly (int Quantity, double Deviation)[] sensors;
    private readonly double[] predicted;

    /// <summary>For each sensor, the change of the Lagrangian's gradient as its reading rises by its deviation.</summary>
    private readonly Slabs<T>[] slopes;

    public ReadingCorrector(NlpInstance<T> nlp, (int Quantity, double Deviation)[] sensors)
    {
        this.nlp = nlp;
        this.sensors = sensors;
        solver = new(nlp);
        predicted = new double[sensors.Length];
        slopes = [.. sensors.Select(_ => nlp.Arena.Slabs<T>(nlp.Team.Groups, solver.FirstRow))];
    }

    /// <summary>Does all that needs no reading, at the NLP instance's optimum. Returns whether a correction can follow.</summary>
    /// <param name="sample">By quantity, the very readings that the program reads at its last node.</param>
    public bool Prepare(double[] sample)
    {
        var iterate = nlp.Solver.Iterate;
        for (int i = 0; i < sensors.Length; i++)
        {
            var (quantity, deviation) = sensors[i];
            if (double.IsNaN(predicted[i] = sample[quantity]))
                continue;
            sample[quantity] += deviation;
            nlp.Program.ReadData();
            sample[quantity] = predicted[i];
            iterate.Linearize(withHessian: false);
            solver.Copy(slopes[i], iterate.Lagrangian, solver.FirstRow);
        }

        nlp.Program.ReadData();
        if (!iterate.Linearize())
            return false;
        foreach (var slope in slopes)
            solver.Add(slope, -1, iterate.Lagrangian, solver.FirstRow);
        return nlp.Solver.Factor();
    }

    /// <summary>
    /// Returns false, and leaves the plan alone, if other sensors have readings than were predicted or a bound is passed.
    /// </summary>
    public bool Correct(double[] sample, Trajectories plan)
    {
        solver.Clear();
        for (int i = 0; i < sensors.Length; i++)
        {
            var (quantity, deviation) = sensors[i];
            if (double.IsNaN(sample[quantity]) != double.IsNaN(predicted[i]))
                return false;
            if (!double.IsNaN(predicted[i]))
                solver.Add(solver.System.RightSide, (predicted[i] - sample[quantity]) / deviation, slopes[i], solver.FirstRow);
        }

        solver.System.SolveOnce();
        var point = solver.System.Solution;
        solver.Add(point, 1, nlp.Solver.Iterate.Primals, solver.FirstRow);
        foreach (ref readonly var bound in nlp.Solver.Iterate.Form.Bounds.AsSpan())
            if (bound.Sign * (bound.Value - BackSolver<T>.At(point, 0, bound.Index)) > Negligible)
                return false;
        for (int i = 0; i < solver.FirstRow; i++)
            if (!double.IsFinite(BackSolver<T>.At(point, 0, i)))
                return false;
        solver.Copy(nlp.Point.Variables, point, nlp.Structure.Layout.Variables);
        nlp.Store(plan);
        return true;
    }
}
