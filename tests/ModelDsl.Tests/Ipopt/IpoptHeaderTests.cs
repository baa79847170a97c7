using System.Globalization;
using System.Reflection;
using System.Text.RegularExpressions;
using ModelDsl.Nlp.Ipopt;

namespace ModelDsl.Tests.Ipopt;

/// <summary>Compares the binding with the installed C header, argument by argument.</summary>
public class IpoptHeaderTests
{
    private static readonly string? Folder = Array.Find(
        ["/usr/include/coin", "/usr/include/coin-or", "/usr/local/include/coin-or", "/opt/homebrew/include/coin-or"],
        folder => File.Exists(Path.Combine(folder, "IpStdCInterface.h"))
    );

    [HeaderFact]
    public void FunctionsMatch()
    {
        var functions = typeof(IpoptApi).GetFields();
        Assert.NotEmpty(functions);
        foreach (var function in functions)
        {
            var declared = Regex.Match(Header("IpStdCInterface.h"), $@"(\w+)\)?\s+{function.Name}\s*\(([^)]*)\)");
            Type[] bound = [function.FieldType.GetFunctionPointerReturnType(), .. function.FieldType.GetFunctionPointerParameterTypes()];
            Assert.Equal(Signature(declared), bound.Select(Kind));
        }
    }

    [HeaderFact]
    public void CallbacksMatch()
    {
        (string, string)[] callbacks =
        [
            ("Eval_F_CB", "Objective"),
            ("Eval_Grad_F_CB", "Gradient"),
            ("Eval_G_CB", "Rows"),
            ("Eval_Jac_G_CB", "Jacobian"),
            ("Eval_H_CB", "Hessian"),
            ("Intermediate_CB", "Intermediate"),
        ];
        foreach (var (type, name) in callbacks)
        {
            var declared = Regex.Match(Header("IpStdCInterface.h"), $@"typedef (\w+) \(\s*\*{type}\)\s*\(([^)]*)\)");
            var method = typeof(IpoptCallbacks).GetMethod(name, BindingFlags.Public | BindingFlags.Static)!;
            Assert.Equal(typeof(int), method.ReturnType);
            Assert.Equal(Signature(declared), method.GetParameters().Select(parameter => Kind(parameter.ParameterType)).Prepend("byte"));
        }
    }

    [HeaderFact]
    public void ReturnCodesMatch()
    {
        var codes = Regex.Matches(Header("IpReturnCodes_inc.h"), @"(\w+_\w+)\s*=\s*(-?\d+)");
        Assert.True(codes.Count >= 19);
        foreach (Match code in codes)
            Assert.Equal(
                code.Groups[1].Value.Replace("_", ""),
                ((IpoptStatus)int.Parse(code.Groups[2].Value, CultureInfo.InvariantCulture)).ToString()
            );
    }

    private static string Header(string name) =>
        Regex.Replace(File.ReadAllText(Path.Combine(Folder!, name)), @"/\*.*?\*/|IPOPT_CALLCONV", "", RegexOptions.Singleline);

    private static IEnumerable<string> Signature(Match declared) =>
        declared
            .Groups[2]
            .Value.Split(',')
            .Prepend(declared.Groups[1].Value)
            .Select(text =>
                Regex.Match(text.Replace("const ", ""), @"\w+").Value switch
                {
                    "Number" or "ipnumber" => "double",
                    "Index" or "Int" or "ipindex" or "int" or "ApplicationReturnStatus" => "int",
                    "Bool" or "bool" or "char" => "byte",
                    "void" => "void",
                    _ => "handle",
                } + (text.Contains('*') ? "*" : "")
            );

    private static string Kind(Type type) =>
        type == typeof(nint) || type == typeof(void*) ? "handle"
        : type.IsPointer ? Kind(type.GetElementType()!) + "*"
        : type == typeof(int) || type.IsEnum ? "int"
        : type.Name.ToLowerInvariant();

    private sealed class HeaderFactAttribute : FactAttribute
    {
        public HeaderFactAttribute()
        {
            if (Folder is null)
                Skip = "Ipopt's header is not installed: run native/install-ipopt.sh.";
        }
    }
}
