using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace ModelDsl.Nlp.Ipopt;

/// <summary>What the callbacks of one solve share. No exception leaves them: the first is kept, and every later call fails.</summary>
internal sealed unsafe class IpoptRun
{
    private readonly ISparseProgram program;
    private readonly Func<IpoptIteration, bool>? progress;
    private readonly double[] lower;
    private readonly double[] upper;
    private readonly double[] point;
    private readonly bool clamps;
    private readonly bool padsJacobian;
    private bool moved;
    private long callbackTicks;

    public IpoptRun(ISparseProgram program, IpoptSettings settings)
    {
        this.program = program;
        progress = settings.Progress;
        lower = program.Lower;
        upper = program.Upper;
        point = new double[lower.Length];
        clamps = settings.Options?.Keys.Contains(IpoptOptions.BoundRelaxation, StringComparer.OrdinalIgnoreCase) != true;
        JacobianPattern = program.JacobianPattern;
        HessianPattern = settings.LimitedMemory ? ([], []) : program.HessianPattern;

        // Ipopt refuses rows without any Jacobian entry, so they get one that is zero.
        padsJacobian = program.RowLower.Length > 0 && JacobianPattern.Rows.Length == 0;
        if (padsJacobian)
            JacobianPattern = ([0], [0]);
    }

    public enum Part
    {
        Objective,
        Gradient,
        Rows,
        Jacobian,
        Hessian,
    }

    public (int[] Rows, int[] Columns) JacobianPattern { get; }

    public (int[] Rows, int[] Columns) HessianPattern { get; }

    public ExceptionDispatchInfo? Failure { get; private set; }

    public bool Stopped { get; private set; }

    public int Iterations { get; private set; }

    public TimeSpan CallbackTime => Stopwatch.GetElapsedTime(0, callbackTicks);

    /// <summary>
    /// Ipopt's true if every result is finite. By itself it checks no derivatives, and hands NaN on to the factorization.
    /// </summary>
    public int Evaluate(Part part, double* x, Span<double> results, double objectiveFactor = 0, ReadOnlySpan<double> multipliers = default)
    {
        if (Failure is not null)
            return 0;
        long start = Stopwatch.GetTimestamp();
        try
        {
            if (!MoveTo(x))
                return 0;
            switch (part)
            {
                case Part.Objective:
                    results[0] = program.Objective();
                    break;
                case Part.Gradient:
                    program.Gradient(results);
                    break;
                case Part.Rows:
                    program.Rows(results);
                    break;
                case Part.Jacobian when padsJacobian:
                    results.Clear();
                    break;
                case Part.Jacobian:
                    program.Jacobian(results);
                    break;
                case Part.Hessian when !results.IsEmpty:
                    program.Hessian(objectiveFactor, multipliers, results);
                    break;
            }

            foreach (double result in results)
            {
                if (!double.IsFinite(result))
                    return 0;
            }

            return 1;
        }
        catch (Exception error)
        {
            Failure = ExceptionDispatchInfo.Capture(error);
            return 0;
        }
        finally
        {
            callbackTicks += Stopwatch.GetTimestamp() - start;
        }
    }

    /// <summary>Ipopt's true to go on.</summary>
    public int Report(IpoptIteration iteration)
    {
        if (Failure is not null || Stopped)
            return 0;
        Iterations = iteration.Iteration;
        long start = Stopwatch.GetTimestamp();
        try
        {
            Stopped = progress?.Invoke(iteration) == false;
        }
        catch (Exception error)
        {
            Failure = ExceptionDispatchInfo.Capture(error);
        }

        callbackTicks += Stopwatch.GetTimestamp() - start;
        return Stopped || Failure is not null ? 0 : 1;
    }

    /// <summary>Even with no relaxation, Ipopt moves a bound by a few ulps when its slack vanishes.</summary>
    private bool MoveTo(double* x)
    {
        for (int index = 0; index < point.Length; index++)
        {
            double value = clamps ? Math.Clamp(x[index], lower[index], upper[index]) : x[index];
            if (!double.IsFinite(value))
                return false;
            if (value != point[index])
            {
                point[index] = value;
                moved = false;
            }
        }

        if (!moved)
            program.MoveTo(point);
        return moved = true;
    }
}
