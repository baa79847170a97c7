using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Nlp.InteriorPoint;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>
/// The first solve in a process is nearly all the runtime's compiler. While the solving thread compiles its way through the guess and the
/// transcription, this has another thread compile what comes after them. That thread runs no code of the solve.
/// </summary>
internal static class CompileAhead
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    private const string OnlyWithJit = "It runs only where code is compiled at run time, and passes over whatever trimming has removed.";

    /// <summary>What the compiler writes for each record, and no solve calls.</summary>
    private static readonly string[] Unused = ["Equals", "GetHashCode", "ToString", "PrintMembers", "op_Equality", "op_Inequality"];

    /// <summary>Acts only at its first call for a type of lanes, and only if there is a core to spare.</summary>
    /// <param name="scenarios">Their number tells whether intervals will share the vectors.</param>
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = OnlyWithJit)]
    public static void Start<T>(int scenarios)
        where T : unmanaged, ILanes<T>
    {
        if (Environment.ProcessorCount == 1 || Interlocked.Exchange(ref Once<T>.HasStarted, 1) == 1)
            return;
        if (RuntimeFeature.IsDynamicCodeCompiled)
            new Thread(Run<T>) { IsBackground = true, Name = "ModelDsl compiler" }.UnsafeStart(scenarios);
    }

    /// <summary>Compiles the methods for some lanes, and returns their number.</summary>
    /// <typeparam name="T">The lanes of the scenarios.</typeparam>
    /// <typeparam name="TWide">Those in which functions are evaluated.</typeparam>
    [RequiresDynamicCode(OnlyWithJit)]
    [RequiresUnreferencedCode(OnlyWithJit)]
    public static int Compile<T, TWide>()
        where T : unmanaged, ILanes<T>
        where TWide : unmanaged, ILanes<TWide>
    {
        // These are the costliest types that nearly every solve needs, from the last needed to the first. So the two threads work towards
        // each other, and neither waits for a method that the other is compiling.
        Type[] types =
        [
            typeof(Certifier<T>),
            typeof(TermSizes<T>),
            typeof(Centering<T>),
            typeof(LineSearch<T>),
            typeof(BarrierMethod<T>),
            typeof(NewtonStep<T>),
            typeof(BlockProducts),
            typeof(Matrix<T>),
            typeof(Front<T>),
            typeof(Riccati<T>),
            typeof(StageFactors<T>),
            typeof(KktSystem<T>),
            typeof(StartingPoint<T>),
            typeof(Iterate<T>),
            typeof(InteriorPointSolver<T>),
            typeof(ScaledProgram<T>),
            typeof(ExplicitSweeps<TWide>),
            typeof(ExplicitShot<TWide>),
            typeof(PointFunction<TWide>),
            typeof(StageEvaluator<T, TWide>),
            typeof(RowScales),
            typeof(Scaler<T>),
            typeof(ScalePropagation),
            typeof(ScaleProbes<T>),
            typeof(Couplings),
            typeof(PointTransfer<T>),
            typeof(TranscribedProgram<T>),
            typeof(NlpInstance<T>),
        ];
        int count = 0;
        foreach (var type in types)
            count += Compile(type, typeof(T));
        return count;
    }

    [RequiresDynamicCode(OnlyWithJit)]
    [RequiresUnreferencedCode(OnlyWithJit)]
    private static void Run<T>(object? scenarios)
        where T : unmanaged, ILanes<T>
    {
        try
        {
            bool bundles = (int)scenarios! <= T.Count && T.Count < LaneWidth.Widest;
            _ = (bundles ? LaneWidth.Widest : 0) switch
            {
                8 => Compile<T, Lanes8>(),
                4 => Compile<T, Lanes4>(),
                _ => Compile<T, T>(),
            };
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // An error on this thread would end the process. The solve compiles what is left by itself.
        }
    }

    /// <summary>Compiles a type and its closures. Throughout the library, the type parameter for lanes is named T.</summary>
    [RequiresDynamicCode(OnlyWithJit)]
    [RequiresUnreferencedCode(OnlyWithJit)]
    private static int Compile(Type type, Type lanes)
    {
        int count = 0;
        Type[] own = type.GetGenericArguments();
        foreach (var member in type.GetMembers(Declared))
        {
            if (member is Type nested && Close(nested, own, lanes) is { } closed)
                count += Compile(closed, lanes);
            if (member is not MethodBase method || !IsWanted(method))
                continue;
            Type[] arguments = method.IsGenericMethodDefinition ? [.. own, lanes] : own;
            RuntimeHelpers.PrepareMethod(method.MethodHandle, Array.ConvertAll(arguments, argument => argument.TypeHandle));
            count++;
        }

        return count;
    }

    /// <summary>A nested type has the type parameters of the one around it, and a generic method's closure has the method's too.</summary>
    [RequiresDynamicCode(OnlyWithJit)]
    [RequiresUnreferencedCode(OnlyWithJit)]
    private static Type? Close(Type nested, Type[] outer, Type lanes)
    {
        if (nested.IsSubclassOf(typeof(Delegate)))
            return null;
        return nested.GetGenericArguments()[outer.Length..] switch
        {
            [] => outer.Length == 0 ? nested : nested.MakeGenericType(outer),
            [{ Name: "T" }] => nested.MakeGenericType([.. outer, lanes]),
            _ => null,
        };
    }

    private static bool IsWanted(MethodBase method) =>
        !method.IsAbstract
        && (!method.IsGenericMethodDefinition || method.GetGenericArguments() is [{ Name: "T" }])
        && !method.MethodImplementationFlags.HasFlag(MethodImplAttributes.AggressiveInlining)
        && Array.IndexOf(Unused, method.Name) < 0;

    private static class Once<T>
    {
        public static int HasStarted;
    }
}
