using System.Diagnostics;
using System.Runtime.InteropServices;

namespace ModelDsl.Nlp.Ipopt;

/// <summary>Solves a program with the native Ipopt.</summary>
internal static unsafe class IpoptSolver
{
    /// <summary>MUMPS keeps global state, so one solve runs at a time in a process.</summary>
    private static readonly Lock Gate = new();

    /// <summary>
    /// Runs Ipopt, silently. An exception from the program or the progress callback ends the run and is thrown from here.
    /// </summary>
    /// <param name="program">It is evaluated only within its bounds, and may be left at any point.</param>
    /// <param name="point">The guess, and on return the last point.</param>
    /// <param name="settings">The options.</param>
    /// <exception cref="ProblemException">Ipopt refuses an option.</exception>
    /// <exception cref="DllNotFoundException">Ipopt is not installed.</exception>
    public static IpoptResult Solve(ISparseProgram program, double[] point, IpoptSettings settings)
    {
        var api = IpoptLibrary.Api;
        var run = new IpoptRun(program, settings);
        var multipliers = settings.WarmStart is { } warm
            ? new IpoptMultipliers([.. warm.Rows], [.. warm.Lower], [.. warm.Upper])
            : new IpoptMultipliers(new double[program.RowLower.Length], new double[point.Length], new double[point.Length]);
        CheckSizes(program, run, point.Length, multipliers);
        if (Refusal(program, point) is { } refusal)
            return new(refusal, 0, multipliers, TimeSpan.Zero, TimeSpan.Zero);

        // Ipopt takes its scaling from the derivatives at the guess, before it looks at the bounds.
        double[] lower = program.Lower,
            upper = program.Upper;
        for (int index = 0; index < point.Length; index++)
            point[index] = Math.Clamp(point[index], lower[index], upper[index]);
        if (lower.SequenceEqual(upper))
            return new(
                JudgeFixed(program, run, point, settings.Tolerance, multipliers),
                0,
                multipliers,
                run.CallbackTime,
                run.CallbackTime
            );

        lock (Gate)
        {
            long start = Stopwatch.GetTimestamp();
            using var handle = new GCHandle<IpoptRun>(run);
            nint problem = Create(api, program, run);
            IpoptStatus status;
            try
            {
                new IpoptOptions(api, problem).Apply(settings);
                fixed (
                    double* x = point,
                        rows = multipliers.Rows,
                        ofLower = multipliers.Lower,
                        ofUpper = multipliers.Upper
                )
                {
                    // A warm start wants row multipliers even where there are no rows.
                    double none = 0;
                    status = api.IpoptSolve(
                        problem,
                        x,
                        null,
                        null,
                        rows is null ? &none : rows,
                        ofLower,
                        ofUpper,
                        GCHandle<IpoptRun>.ToIntPtr(handle)
                    );
                }
            }
            finally
            {
                api.FreeIpoptProblem(problem);
            }

            run.Failure?.Throw();
            return new(
                run.Stopped ? IpoptStatus.UserRequestedStop : status,
                run.Iterations,
                multipliers,
                Stopwatch.GetElapsedTime(start),
                run.CallbackTime
            );
        }
    }

    private static nint Create(IpoptApi api, ISparseProgram program, IpoptRun run)
    {
        fixed (
            double* lower = program.Lower,
                upper = program.Upper,
                rowLower = program.RowLower,
                rowUpper = program.RowUpper
        )
        {
            // The Hessian callback must be there even where it is never called.
            nint problem = api.CreateIpoptProblem(
                program.Lower.Length,
                lower,
                upper,
                program.RowLower.Length,
                rowLower,
                rowUpper,
                run.JacobianPattern.Rows.Length,
                run.HessianPattern.Rows.Length,
                0,
                (delegate* unmanaged[Cdecl]<int, double*, byte, double*, nint, int>)&IpoptCallbacks.Objective,
                (delegate* unmanaged[Cdecl]<int, double*, byte, int, double*, nint, int>)&IpoptCallbacks.Rows,
                (delegate* unmanaged[Cdecl]<int, double*, byte, double*, nint, int>)&IpoptCallbacks.Gradient,
                (delegate* unmanaged[Cdecl]<int, double*, byte, int, int, int*, int*, double*, nint, int>)&IpoptCallbacks.Jacobian,
                (delegate* unmanaged[Cdecl]<int, double*, byte, double, int, double*, byte, int, int*, int*, double*, nint, int>)
                    &IpoptCallbacks.Hessian
            );
            if (problem == 0)
                throw new InvalidOperationException("Ipopt refused the sizes of the program.");
            api.SetIntermediateCallback(
                problem,
                (delegate* unmanaged[Cdecl]<int, int, double, double, double, double, double, double, double, double, int, nint, int>)
                    &IpoptCallbacks.Intermediate
            );
            return problem;
        }
    }

    /// <summary>Ipopt 3.11 crashes where bounds fix every variable, and there is only one point to judge.</summary>
    private static IpoptStatus JudgeFixed(
        ISparseProgram program,
        IpoptRun run,
        double[] point,
        double tolerance,
        IpoptMultipliers multipliers
    )
    {
        double[] rows = new double[program.RowLower.Length],
            gradient = new double[point.Length];
        int finite;
        fixed (double* x = point)
            finite =
                run.Evaluate(IpoptRun.Part.Objective, x, [0])
                & run.Evaluate(IpoptRun.Part.Rows, x, rows)
                & run.Evaluate(IpoptRun.Part.Gradient, x, gradient);
        run.Failure?.Throw();
        if (finite == 0)
            return IpoptStatus.InvalidNumberDetected;

        Array.Clear(multipliers.Rows);
        foreach (var (index, slope) in gradient.Index())
        {
            multipliers.Lower[index] = Math.Max(slope, 0);
            multipliers.Upper[index] = Math.Max(-slope, 0);
        }
        return rows.Zip(program.RowLower, program.RowUpper)
            .All(row => row.First >= row.Second - tolerance && row.First <= row.Third + tolerance)
            ? IpoptStatus.SolveSucceeded
            : IpoptStatus.InfeasibleProblemDetected;
    }

    /// <summary>The status of a program that Ipopt cannot start on.</summary>
    private static IpoptStatus? Refusal(ISparseProgram program, double[] point)
    {
        static bool Ordered(double[] lower, double[] upper) => lower.Zip(upper).All(bounds => bounds.First <= bounds.Second);

        return point.Length == 0 || !Ordered(program.Lower, program.Upper) || !Ordered(program.RowLower, program.RowUpper)
                ? IpoptStatus.InvalidProblemDefinition
            : !point.All(double.IsFinite) ? IpoptStatus.InvalidNumberDetected
            : null;
    }

    /// <summary>Native code checks no index, so a mistake here would corrupt memory.</summary>
    private static void CheckSizes(ISparseProgram program, IpoptRun run, int variables, IpoptMultipliers multipliers)
    {
        bool Fits((int[] Rows, int[] Columns) pattern, int height) =>
            pattern.Rows.Length == pattern.Columns.Length
            && (
                variables == 0
                || !(
                    pattern.Rows.ContainsAnyExceptInRange(0, Math.Max(height - 1, 0))
                    || pattern.Columns.ContainsAnyExceptInRange(0, variables - 1)
                )
            );

        int rows = program.RowLower.Length;
        if (
            new[] { program.Lower, program.Upper, multipliers.Lower, multipliers.Upper }.Any(array => array.Length != variables)
            || program.RowUpper.Length != rows
            || multipliers.Rows.Length != rows
            || !Fits(run.JacobianPattern, rows)
            || !Fits(run.HessianPattern, variables)
        )
        {
            throw new ArgumentException(
                "The bounds, patterns, point and multipliers of the program do not agree in size.",
                nameof(program)
            );
        }
    }
}
